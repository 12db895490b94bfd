// A term is a parsed item of `include`, such as a column or an aggregate, before it is known whether SQL or
// JavaScript will compute it.
import type { TableAccess } from '../../access/view.js';
import { type Column, isToMany, type ScalarFunction, type TableRelation } from '../../catalog/catalog.js';
import { type Path, quoted } from '../../errors.js';
import { type AggregateName, AGGREGATES, isAggregateName } from '../../language/aggregates.js';
import { type Included, OUTPUT_OPTIONS, SPECIAL_FUNCTIONS, type Where } from '../../language/document.js';
import { type JsonObject, keysOf, ownValue } from '../../language/json-value.js';
import { isModifierName, type ModifierName, MODIFIERS } from '../../language/modifiers.js';
import { didYouMean } from '../../language/suggest.js';
import {
  type ColumnType,
  DATE,
  DATETIME,
  DYNAMIC,
  FLOAT,
  INTEGER,
  isMoment,
  isNumeric,
  isOrdered,
  isTextual,
  TEXT,
} from '../../values/column-type.js';
import { findTableRelation } from '../find-relation.js';
import type { Planner } from '../planner.js';
import { invalid, readableColumn, requireGrant } from '../refusals.js';

interface TermBase {
  /** The output's name, unless `as` gives another. */
  readonly name: string;
  readonly type: ColumnType;
  /** Equal for two terms that compute the same value. */
  readonly signature: string;
  readonly path: Path;
}

export type AggregateTerm = TermBase & {
  readonly kind: 'aggregate';
  readonly aggregate: AggregateName;
  readonly of?: Term;
};

export type Term =
  | AggregateTerm
  | (TermBase &
      (
        | { readonly kind: 'column' | 'highlight'; readonly column: Column }
        /**
         * Some modifiers have no SQL (`WITHOUT_SQL`). The `of` of such a modifier is a `sortProxy`: a value that SQL
         * can compute, and that sorts and groups as the modifier's result would.
         */
        | { readonly kind: 'modifier' | 'sortProxy'; readonly modifier: ModifierName; readonly of: Term }
        | { readonly kind: 'registered'; readonly apply: (value: unknown) => unknown; readonly of: Term }
        | { readonly kind: 'function'; readonly function: ScalarFunction; readonly of: Term }
        | {
            readonly kind: 'related';
            readonly relation: TableRelation;
            readonly total: AggregateTerm;
            readonly where?: Where;
          }
        | { readonly kind: 'rank' }
      ));

export function columnTerm(column: Column, path: Path): Term {
  return { kind: 'column', column, name: column.name, type: column.type, signature: JSON.stringify(column.name), path };
}

export function hasAggregate(term: Term): boolean {
  return term.kind === 'aggregate' || ('of' in term && term.of !== undefined && hasAggregate(term.of));
}

const over = (name: string, of: Term, type: ColumnType, path: Path): TermBase & { of: Term } => ({
  of,
  name: of.name,
  type,
  signature: `${name}(${of.signature})`,
  path,
});

const WITHOUT_SQL: readonly ModifierName[] = ['wordcase', 'timestamp'];

function modifierTerm(modifier: ModifierName, of: Term, path: Path): Term {
  const { subject, result } = MODIFIERS[modifier];
  if (of.kind !== 'registered' && !(subject === 'text' ? isTextual : isMoment)(of.type)) {
    throw invalid(
      `"${modifier}" applies to ${subject === 'text' ? 'text' : 'dates and date-times'}, and ${quoted(of.name)} is of the type ${of.type.kind}.`,
      path,
    );
  }
  const proxyType = subject === 'text' ? TEXT : of.type.held ? DATETIME : { ...of.type, stored: undefined };
  const inner: Term = WITHOUT_SQL.includes(modifier)
    ? { kind: 'sortProxy', modifier, ...over(`~${modifier}`, of, proxyType, path) }
    : of;
  return {
    kind: 'modifier',
    modifier,
    ...over(modifier, inner, { text: TEXT, integer: INTEGER, date: DATE }[result], path),
  };
}

function functionTerm(name: string, listed: ScalarFunction, of: Term, path: Path): Term {
  const { kind } = listed.argument;
  const isWidened = of.type.kind === 'integer' ? isNumeric(listed.argument) : kind === 'text' && isTextual(of.type);
  if (of.type.kind !== kind && !isWidened && !(kind === 'float' && isNumeric(of.type))) {
    throw invalid(
      `${quoted(name)} takes the type ${kind}, and ${quoted(of.name)} is of the type ${of.type.kind}.`,
      path,
    );
  }
  return { kind: 'function', function: listed, ...over(name, of, listed.returns, path) };
}

function totalType(of: ColumnType): ColumnType {
  return of.kind === 'decimal' ? { kind: 'decimal', scale: of.scale } : { kind: of.kind };
}

export function aggregateTerm(aggregate: AggregateName, of: Term | undefined, path: Path): AggregateTerm {
  const base = {
    kind: 'aggregate',
    aggregate,
    of,
    name: aggregate,
    signature: `${aggregate}(${of?.signature ?? '*'})`,
    path,
  } as const;
  const { subject, result } = AGGREGATES[aggregate];
  if (!of) {
    if (aggregate === 'count') return { ...base, type: INTEGER };
    throw invalid(`"${aggregate}" needs a column. Only "count" takes "*".`, path);
  }
  if (hasAggregate(of)) throw invalid('An aggregate cannot hold another.', path);
  const fits = { any: true, ordered: isOrdered(of.type), number: isNumeric(of.type) || of.type.kind === 'dynamic' }[
    subject
  ];
  if (!fits)
    throw invalid(`"${aggregate}" does not apply to ${quoted(of.name)}, which is of the type ${of.type.kind}.`, path);
  return { ...base, type: { count: INTEGER, total: totalType(of.type), float: FLOAT, same: of.type }[result] };
}

export function relatedTerm(relation: TableRelation, total: AggregateTerm, where: Where | undefined, path: Path): Term {
  return {
    kind: 'related',
    relation,
    total,
    where,
    name: total.name,
    type: total.type,
    signature: JSON.stringify(path),
    path,
  };
}

function aggregateOf(planner: Planner, access: TableAccess, name: AggregateName, item: JsonObject, path: Path): Term {
  const argument = item[name] as Included;
  const totalOver = (rows: TableAccess): AggregateTerm =>
    aggregateTerm(name, argument === '*' ? undefined : termOf(planner, rows, argument, [...path, name]), path);
  if (item.of === undefined) return totalOver(access);
  const place = [...path, 'of'];
  const relation = findTableRelation(planner, access, item.of as string, place);
  if (!isToMany(relation))
    throw invalid(
      `${quoted(item.of as string)} leads to one row, and "of" needs a relation that leads to many.`,
      place,
    );
  const target = planner.accessTo(relation.target);
  requireGrant(target, 'read', place);
  return relatedTerm(relation, totalOver(target), item.where as Where | undefined, path);
}

function highlightTerm(access: TableAccess, name: string, path: Path): Term {
  const column = readableColumn(access, name, path);
  if (column.type.kind !== 'text') throw invalid('Only text can be highlighted.', path);
  return { kind: 'highlight', column, name, type: TEXT, signature: `highlight(${JSON.stringify(name)})`, path };
}

export function termOf(planner: Planner, access: TableAccess, item: Included, path: Path): Term {
  if (typeof item === 'string') {
    const aggregate = String(path.at(-1));
    planner.refuseRelationAsColumn(access, item, path, (relation, many) =>
      many && isAggregateName(aggregate)
        ? { [aggregate]: item.split('.')[1] ?? (aggregate === 'count' ? '*' : 'column'), of: relation }
        : { maybeWith: { [relation]: {} } },
    );
    return columnTerm(readableColumn(access, item, path), path);
  }
  const name = keysOf(item).find((key) => !OUTPUT_OPTIONS.includes(key)) as string;
  const place = [...path, name];
  const argument = (): Term => termOf(planner, access, item[name] as Included, place);

  if (name === 'column') return argument();
  if (name === 'searchRank') return { kind: 'rank', name, type: FLOAT, signature: name, path };
  if (name === 'searchHighlight') return highlightTerm(access, item[name] as string, place);
  if (isAggregateName(name)) return aggregateOf(planner, access, name, item, path);
  if (isModifierName(name)) return modifierTerm(name, argument(), place);
  const { modifiers } = planner.settings;
  const apply = ownValue(modifiers, name);
  if (apply) return { kind: 'registered', apply, ...over(name, argument(), DYNAMIC, place) };
  const { functions } = planner.view.catalog;
  const listed = functions.get(name);
  if (listed) return functionTerm(name, listed, argument(), place);

  const known = [...SPECIAL_FUNCTIONS, ...[MODIFIERS, AGGREGATES, modifiers].flatMap(Object.keys), ...functions.keys()];
  throw invalid(`There is no modifier or aggregate ${quoted(name)}.`, place, didYouMean(name, known));
}
