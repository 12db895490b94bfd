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
      return sql`(case ${joined(cases, ' ')}${expression.otherwise ? sql` else ${inner(expression.otherwise)}` : NOTHING} end)`;
    }
    case 'modifier':
      return syntax.modifier(expression.name, typed(rendering, expression.of));
    case 'function': {
      const argument = { sql: inner(expression.of), type: expression.function.argument };
      return sql`${tableName(syntax, expression.function)}(${syntax.asArgument?.(argument) ?? argument.sql})`;
    }
    case 'aggregate':
      return aggregateSql(rendering, expression);
    case 'row':
      return sql`${raw(expression.of)}.*::${raw(expression.type.sqlType ?? 'record')}`;
    case 'subquery':
      return sql`(${selectSql(rendering, expression.select)})`;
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
