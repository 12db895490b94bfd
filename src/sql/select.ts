// Renders a plan's queries as SQL. This file, condition.ts and expression.ts call each other, because of subqueries.
import type { Table } from '../catalog/catalog.js';
import { choose, compileForReuse, joined, NOTHING, raw, type Sql, sql, type Statement } from '../dialects/fragment.js';
import { tableName, tupleColumn } from '../dialects/standard-sql.js';
import type { Syntax } from '../dialects/syntax.js';
import {
  and,
  type Bindings,
  type Condition,
  type Expression,
  type Join,
  partsOf,
  type Rows,
  type Select,
  type SortKey,
  type Source,
  TRUE,
} from '../plan/query.js';
import { INTEGER } from '../values/column-type.js';
import { conditionSql, otherKeyOf } from './condition.js';
import { expressionSql, typed } from './expression.js';
import { watchdogs } from './watchdogs.js';

export interface Rendering {
  readonly syntax: Syntax;
  readonly nullsSortHigh: boolean;
  /** The tables of the query that is being rendered, by alias. */
  readonly tables?: ReadonlyMap<string, Table>;
  /** For the query of one parent's rows: what stands for the fields of the keys with this alias. */
  readonly oneKey?: { readonly alias: string; value(column: Expression & { kind: 'field' }): Sql };
  /** The alias of a table whose columns are written without it, as in RETURNING. */
  readonly bareAlias?: string;
  /** The table that stands for the bound keys, where an earlier part of the same statement finds them. */
  readonly keysFrom?: Sql;
  /** Whether the statement runs in a process that can be ended, and so need not look at the clock itself. */
  readonly isUnwatched?: boolean;
  /** The syntax's own, where it is to end each query and subquery that has no other lock. */
  readonly latestRows?: Sql;
}

function keyValue(syntax: Syntax, { name, type }: Expression & { kind: 'field' }, index: number): Sql {
  if (name === 'i') return sql`${index + 1}`;
  const place = Number(name.slice(1));
  return syntax.value(type, ({ keys }) => keys?.[index]?.[place] ?? null);
}

export function sourceSql(rendering: Rendering, source: Source): Sql {
  const { syntax } = rendering;
  const alias = raw(source.alias);
  switch (source.kind) {
    case 'table': {
      const name = tableName(syntax, source.table);
      if (!source.args) return sql`${name} ${alias}`;
      const args = [...source.args].map(
        ([argument, value]) =>
          sql`${argument.sqlName ? sql`${syntax.name(argument.sqlName)} => ` : NOTHING}${syntax.asArgument?.(typed(rendering, value)) ?? expressionSql(rendering, value)}`,
      );
      if (source.table.rowsOf) return sql`${name}(${joined(args)}) ${alias}`;
      return sql`${name}(${joined(args)}) ${alias}(${joined([...source.table.columns.values()].map((column) => syntax.name(column.sqlName)))})`;
    }
    case 'keys':
      return sql`${rendering.keysFrom ?? syntax.tuples(source.types, (bindings) => bindings.keys ?? [])} ${alias}`;
    case 'select':
      return sql`${raw(source.lateral ? 'lateral ' : '')}(${selectSql(rendering, source.select)}) ${alias}`;
    case 'union':
      return sql`(${joined(
        source.selects.map((select) =>
          rendering.latestRows ? sql`(${selectSql(rendering, select)})` : selectSql(rendering, select),
        ),
        ' union all ',
      )}) ${alias}`;
    case 'eachKey': {
      const copy = (_: unknown, index: number): Sql =>
        sql`(${selectSql({ ...rendering, oneKey: { alias: source.keysAlias, value: (column) => keyValue(syntax, column, index) } }, source.select)})`;
      const copies = choose(
        ({ keys }) => keys?.length || 1,
        (length) => joined(Array.from({ length }, copy), ' union all '),
      );
      return sql`(${copies}) ${alias}`;
    }
    case 'recursive': {
      const [anchor, step, select] = [source.anchor, source.step, source.select].map((part) =>
        // The parts of a recursive query take no lock.
        selectSql({ ...rendering, latestRows: undefined }, part),
      ) as [Sql, Sql, Sql];
      return sql`(with recursive ${raw(source.name)} as (${anchor} union all ${step}) ${select}) ${alias}`;
    }
    case 'named':
      return alias;
    case 'elements':
      return syntax.elements(typed(rendering, source.list), alias);
    case 'search':
      return sql`${syntax.matches(source, (bindings) => bindings.inputs[source.input] as string | null)} ${alias}`;
  }
}

/**
 * Splits a join by keys that SQLite may store in two ways. It builds a temporary index for `=` and not for IN, so each
 * such key gets a table of two rows before the joined one, and is looked up in one spelling for each row. That
 * fixes the order of the tables, and so is only for a look-up whose order is fixed anyway.
 */
function bySpelling(
  rendering: Rendering,
  { source, on, optional }: Join,
  isLookUp: boolean,
): { turns: Sql[]; matches: Sql[]; rest: Condition } {
  const split = { turns: [] as Sql[], matches: [] as Sql[], rest: on };
  if (optional || !isLookUp || !rendering.syntax.otherKeySpelling) return split;
  const rest = partsOf(on).filter((part) => {
    const other = otherKeyOf(rendering, part);
    if (!other || part.kind !== 'same') return true;
    const [left, right] = [expressionSql(rendering, part.left), expressionSql(rendering, part.right)];
    const turn = raw(`${source.alias}_${split.turns.length}`);
    split.turns.push(sql`json_each('[0,1]') ${turn} cross join `);
    split.matches.push(sql`${left} = iif(${turn}.key, ${other}, ${right})`);
    return false;
  });
  return split.turns.length ? { ...split, rest: and(...rest) } : split;
}

/** FROM and WHERE. */
export function rowsSql(outer: Rendering, { joins, where }: Rows): Sql {
  const tables = joins.flatMap(({ source }) =>
    source.kind === 'table' && source.table.kind === 'table' ? [[source.alias, source.table] as const] : [],
  );
  const rendering = { ...outer, tables: new Map(tables) };
  const { syntax } = rendering;
  const [first, ...rest] = joins as [Join, ...Join[]];
  const others = rest.map((join, index) => {
    const { source, optional, byKey, comesAfter } = join;
    const followsKeys = index === 0 && first.source.kind === 'keys';
    const { turns, matches, rest: on } = bySpelling(rendering, join, followsKeys || first.source.kind === 'named');
    const keyword = optional ? raw('left join') : followsKeys || comesAfter ? syntax.joinByKey : raw('join');
    const hint = byKey && source.kind === 'table' ? syntax.keyHint?.(source.table) : undefined;
    return sql` ${keyword} ${joined(turns, '')}${sourceSql(rendering, source)}${hint ?? NOTHING} on ${joined([...matches, conditionSql(rendering, on)], ' and ')}`;
  });
  const { turns, matches, rest: on } = bySpelling(rendering, first, true);
  const condition = and(on, where);
  const filters = [
    ...(rendering.isUnwatched ? [] : watchdogs(syntax, joins)),
    ...matches,
    ...(condition === TRUE ? [] : [conditionSql(rendering, condition)]),
  ];
  const lead =
    first.on !== TRUE && first.source.kind === 'table' && !first.isIndexed ? syntax.correlatedLead : undefined;
  return sql`from ${turns.length ? joined(turns, '') : (lead ?? NOTHING)}${sourceSql(rendering, first.source)}${joined(others, '')}${filters.length ? sql` where ${joined(filters, ' and ')}` : NOTHING}`;
}

export function orderSql(rendering: Rendering, order: readonly SortKey[]): Sql {
  const keys = order.map((key) => {
    const plain = typed(rendering, key.of);
    const value = key.asStored ? plain.sql : rendering.syntax.comparable(plain, 'order');
    const isNatural = !key.nullable || key.nullsFirst === (key.descending === rendering.nullsSortHigh);
    return isNatural ? sql`${value}${raw(key.descending ? ' desc' : '')}` : rendering.syntax.sortWithNulls(value, key);
  });
  return keys.length ? sql` order by ${joined(keys)}` : NOTHING;
}

function limitSql({ syntax }: Rendering, { limit, limitPlus }: Select): Sql {
  if (limit === undefined) return NOTHING;
  if (limitPlus?.kind !== 'input') return sql` limit ${limit}`;
  return sql` limit ${syntax.value(INTEGER, ({ inputs }) => limit + Number(inputs[limitPlus.index]))}`;
}

/** `isOutermost` marks a query whose rows go to the driver. Its columns are converted to the form that codecs read. */
export function selectSql(rendering: Rendering, select: Select, isOutermost = false): Sql {
  const { syntax } = rendering;
  const { groupedColumns = 0, offset, lock, forManyKeys } = select;
  if (forManyKeys) {
    return choose(
      ({ keys = [] }) => keys.length > forManyKeys.above,
      (areMany) =>
        selectSql(rendering, areMany ? forManyKeys.select : { ...select, forManyKeys: undefined }, isOutermost),
    );
  }
  const groups: Sql[] = [];
  const columns = select.columns.map((column, index) => {
    let value = typed(rendering, column);
    if (index < groupedColumns) {
      const comparable = syntax.comparable(value, 'equality');
      groups.push(syntax.showsAnyOfGroup && comparable !== value.sql ? comparable : sql`${index + 1}`);
      if (!syntax.showsAnyOfGroup) value = { ...value, sql: comparable };
    }
    return sql`${isOutermost ? syntax.output(value) : value.sql} as ${tupleColumn(index)}`;
  });
  return joined(
    [
      sql`select ${raw(select.distinct ? 'distinct ' : '')}${columns.length ? joined(columns) : raw('1 as c0')} ${rowsSql(rendering, select)}`,
      groups.length ? sql` group by ${joined(groups)}` : NOTHING,
      orderSql(rendering, select.order ?? []),
      limitSql(rendering, select),
      offset ? sql` offset ${expressionSql(rendering, offset)}` : NOTHING,
      lock ? syntax.lock(raw(lock.alias), lock.strength) : (rendering.latestRows ?? NOTHING),
    ],
    '',
  );
}

/** Caches each query's SQL. An entry is garbage-collected with its query, when the plan leaves the plan cache. */
type Statements = WeakMap<Select, (bindings: Bindings) => Statement>;
const CACHES: Record<'usual' | 'unwatched' | 'latest', Statements> = {
  usual: new WeakMap(),
  unwatched: new WeakMap(),
  latest: new WeakMap(),
};

export function statementOf(rendering: Rendering, select: Select, bindings: Bindings): Statement {
  const statements = CACHES[rendering.isUnwatched ? 'unwatched' : rendering.latestRows ? 'latest' : 'usual'];
  let statementFor = statements.get(select);
  if (!statementFor) {
    statementFor = compileForReuse(() => selectSql(rendering, select, true), rendering.syntax.placeholder);
    statements.set(select, statementFor);
  }
  return statementFor(bindings);
}
