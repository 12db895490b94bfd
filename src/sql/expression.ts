import { joined, NOTHING, raw, type Sql, sql } from '../dialects/fragment.js';
import { tableName } from '../dialects/standard-sql.js';
import type { Typed } from '../dialects/syntax.js';
import type { Expression } from '../plan/query.js';
import type { Stored } from '../values/column-type.js';
import { conditionSql } from './condition.js';
import { orderSql, type Rendering, selectSql } from './select.js';

export function typed(rendering: Rendering, expression: Expression): Typed {
  return { sql: expressionSql(rendering, expression), type: expression.type };
}

function aggregateSql(rendering: Rendering, { name, of }: Expression & { kind: 'aggregate' }): Sql {
  if (!of) return raw('count(*)');
  const value = typed(rendering, of);
  if (name === 'count') return sql`count(${value.sql})`;
  if (name === 'countDistinct') return sql`count(distinct ${rendering.syntax.comparable(value, 'equality')})`;
  return rendering.syntax.aggregate(name, value);
}

const withCollation = ({ syntax }: Rendering, value: Sql, { type }: Expression): Sql =>
  syntax.withCollation?.({ sql: value, type }) ?? value;

/** The subquery's one table has the name and the columns that the configuration's SQL expects, and no others. */
function rowSql(rendering: Rendering, { text, table, row, isFoundAgain, type }: Expression & { kind: 'rowSql' }): Sql {
  const { syntax } = rendering;
  const name = syntax.name(table.sqlName);
  const pairs = row.map(([column, value]) => [syntax.name(column), expressionSql(rendering, value)] as const);
  const isThisRow = joined(
    pairs.map(([column, value]) => sql`${name}.${column} = ${value}`),
    ' and ',
  );
  const columns = joined([...pairs.map(([column, value]) => sql`${value} as ${column}`), raw('1 as cosmicql_row')]);
  const rows = isFoundAgain ? sql`${tableName(syntax, table)} where ${isThisRow}` : sql`(select ${columns}) ${name}`;
  // The line break ends a comment.
  const value = sql`(${raw(text)}\n)`;
  return sql`(select ${syntax.asType?.({ sql: value, type }) ?? value} from ${rows})`;
}

export function expressionSql(rendering: Rendering, expression: Expression): Sql {
  const { syntax } = rendering;
  const inner = (of: Expression): Sql => expressionSql(rendering, of);
  switch (expression.kind) {
    case 'field': {
      if (expression.alias === rendering.oneKey?.alias) return rendering.oneKey.value(expression);
      if (expression.alias === rendering.bareAlias) return syntax.name(expression.name);
      const field = sql`${raw(expression.alias)}.${syntax.name(expression.name)}`;
      return syntax.asColumn?.({ sql: field, type: expression.type }) ?? field;
    }
    case 'input':
      return syntax.value(expression.type, (bindings) => bindings.inputs[expression.index] as Stored);
    case 'cursor':
      return syntax.value(expression.type, (bindings) => bindings.cursor?.[expression.index] ?? null);
    case 'constant':
      return syntax.value(expression.type, () => expression.value);
    case 'number':
      return sql`${expression.value}`;
    case 'sum':
      return sql`(${inner(expression.left)} + ${inner(expression.right)})`;
    case 'case': {
      const cases = expression.cases.map(
        ([when, then]) => sql`when ${conditionSql(rendering, when)} then ${inner(then)}`,
      );
      const value = sql`(case ${joined(cases, ' ')}${expression.otherwise ? sql` else ${inner(expression.otherwise)}` : NOTHING} end)`;
      return expression.standsForColumn ? withCollation(rendering, value, expression) : value;
    }
    case 'modifier':
      return syntax.modifier(expression.name, typed(rendering, expression.of));
    case 'combined': {
      const operands = expression.operands.map((operand) => typed(rendering, operand));
      return syntax.combine(expression.name, operands, expression.type);
    }
    case 'cast':
      return syntax.cast(typed(rendering, expression.of), expression.type);
    case 'member':
      return syntax.inJson(typed(rendering, expression.of), expression.steps)[expression.form];
    case 'item':
      return syntax.arrayItem?.(inner(expression.of), expression.indexes) as Sql;
    case 'rowSql':
      return rowSql(rendering, expression);
    case 'function': {
      const argument = { sql: inner(expression.of), type: expression.function.argument };
      return sql`${tableName(syntax, expression.function)}(${syntax.asArgument?.(argument) ?? argument.sql})`;
    }
    case 'aggregate':
      return aggregateSql(rendering, expression);
    case 'row':
      return sql`${raw(expression.of)}.*::${raw(expression.type.sqlType ?? 'record')}`;
    case 'subquery': {
      const value = sql`(${selectSql(rendering, expression.select)})`;
      return expression.isOfParent ? withCollation(rendering, value, expression) : value;
    }
    case 'rowNumber':
      return sql`row_number() over (partition by ${joined(expression.partition.map(inner))}${orderSql(rendering, expression.order)})`;
    case 'element':
      return syntax.element(
        expression.source.list.type,
        raw(expression.source.alias),
        expression.member,
        expression.type,
      );
    case 'position':
      return syntax.position(raw(expression.source.alias));
  }
}
