// A whole read as one statement that answers its JSON text, with a subquery for each related level.
import { NOTHING, raw, type Sql, sql } from '../dialects/fragment.js';
import { textLiteral, tupleColumn } from '../dialects/standard-sql.js';
import type { JsonSyntax } from '../dialects/syntax.js';
import type { Expression, Select } from '../plan/query.js';
import type { Field, Fields, Level } from '../plan/read/level.js';
import { partsWithin } from '../plan/walk.js';
import type { Codec } from '../values/codec.js';
import { type Rendering, selectSql } from './select.js';

/** Stands for the brace that opens a row, so that rows can be counted. No JSON text holds this character. */
export const ROW_MARK = '\x01';

type ListLevel = Level & { readonly select: Select };

/** The level's query for one parent, if an index finds that parent's rows. */
function forOneParent({ select }: ListLevel): { select: Select; keysAlias: string } | undefined {
  const [keys, first, ...others] = select.joins;
  const [byParent, ...order] = select.order ?? [];
  if (keys?.source.kind !== 'keys' || !first?.isIndexed || byParent?.of.kind !== 'field') return undefined;
  const isPlainKey = keys.source.types.every(({ kind }) => kind === 'integer' || kind === 'text' || kind === 'uuid');
  if (!isPlainKey || byParent.of.alias !== keys.source.alias) return undefined;
  const joins = [first, ...others.map((join) => ({ ...join, comesAfter: true }))];
  return { select: { ...select, joins, order }, keysAlias: keys.source.alias };
}

function canBuildField(field: Field): boolean {
  if (field.kind === 'value') return !field.after.length;
  if (field.kind === 'joined') return [...field.fields.values()].every(canBuildField);
  return field.kind === 'batch' && canBuild(field.level) && forOneParent(field.level) !== undefined;
}

/** A view may give any number of rows between two looks at the clock, and their text would grow unchecked. */
const readsView = (select: Select): boolean =>
  partsWithin(select).some((part) => part.kind === 'table' && part.table.kind !== 'table');

export function canBuild(level: Level): level is ListLevel {
  return level.answer !== 'page' && !readsView(level.select) && [...level.fields.values()].every(canBuildField);
}

/** Adds the codecs that the statement calls to `codecs`. */
export function levelAsJsonSql(rendering: Rendering, json: JsonSyntax, top: ListLevel, codecs: Codec[]): Sql {
  const rowsOf = (level: ListLevel, select: Select, own: Rendering, depth: number): Sql => {
    const alias = raw(`rows${depth}`);
    const cell = (index: number): Sql => sql`${alias}.${tupleColumn(index)}`;

    const related = (field: Field & { kind: 'batch' }): Sql => {
      const below = field.level as ListLevel;
      const one = forOneParent(below) as NonNullable<ReturnType<typeof forOneParent>>;
      // The plus takes the column's affinity away, which a bound key does not have either.
      const value = ({ name }: Expression & { kind: 'field' }): Sql =>
        name === 'i' ? raw('1') : sql`+${cell(field.keys[Number(name.slice(1))] ?? 0)}`;
      return sql`(${rowsOf(below, one.select, { ...rendering, oneKey: { alias: one.keysAlias, value } }, depth + 1)})`;
    };
    const valueOf = (field: Field): Sql => {
      if (field.kind === 'joined')
        return sql`case when ${cell(field.presence)} is null then 'null' else ${objectOf(field.fields)} end`;
      if (field.kind !== 'value') return field.kind === 'batch' ? related(field) : NOTHING;
      if (!codecs.includes(field.codec)) codecs.push(field.codec);
      const { type } = select.columns[field.index] as Expression;
      return json.value({ sql: cell(field.index), type }, codecs.indexOf(field.codec));
    };
    const objectOf = (fields: Fields): Sql => {
      const members = [...fields].flatMap(([name, field], index) => [
        textLiteral(`${index ? ',' : ROW_MARK}${JSON.stringify(name)}:`),
        valueOf(field),
      ]);
      return json.concat([...members, textLiteral(members.length ? '}' : `${ROW_MARK}}`)]);
    };

    const rows = json.joinRows(objectOf(level.fields));
    const text = level.answer === 'one' ? sql`coalesce(${rows}, 'null')` : json.concat([raw("'['"), rows, raw("']'")]);
    return sql`select ${text} from (${selectSql(own, select, true)}) ${alias}`;
  };
  return rowsOf(top, top.select, rendering, 0);
}
