import type { SearchIndex, StoredTable } from '../../catalog/stored-schema.js';
import type { Ask } from '../introspection.js';
import { quotedName } from '../standard-sql.js';
import { askRows, oidList } from './column-types.js';

/** An index on a `tsvector`, or a trigger that keeps one up to date. */
interface Hint {
  readonly tableId: string;
  readonly form: 'column' | 'expression' | 'tsvector_update_trigger' | 'tsvector_update_trigger_column';
  /** The indexed column's name, the indexed expression, or the trigger's arguments in hexadecimal. */
  readonly text: string;
}

interface Column {
  readonly name: string;
  readonly generated: boolean;
  readonly expression: string | null;
}

type Sources = Pick<SearchIndex, 'columns' | 'language'>;

const HINTS = `
  select indrelid as "tableId", indexrelid::regclass::text collate "C" as name, place,
    case indkey[place] when 0 then 'expression' else 'column' end as form,
    case indkey[place] when 0 then pg_get_indexdef(indexrelid, place + 1, false)
      else (select attname::text from pg_attribute where attrelid = indrelid and attnum = indkey[place]) end as text
  from (
    select indrelid, indexrelid, indkey, indclass, generate_series(0, indnkeyatts - 1) as place
    from pg_index where indrelid = any($1::oid[]) and indisvalid and indpred is null
  ) part
  where indclass[place] = any(array(
    select c.oid from pg_opclass c join pg_am m on m.oid = opcmethod
    where opcintype = 'tsvector'::regtype and amname <> 'btree'
  ))
  union all
  select tgrelid, tgname, 0, proname, encode(tgargs, 'hex')
  from pg_trigger join pg_proc p on p.oid = tgfoid
  where tgrelid = any($1::oid[]) and proname in ('tsvector_update_trigger', 'tsvector_update_trigger_column')
  order by name, place`;

export async function readSearchHints(ask: Ask, tableIds: readonly string[]): Promise<Map<string, Hint[]>> {
  const hints = new Map<string, Hint[]>();
  for (const hint of await askRows<Hint>(ask, HINTS, [oidList(tableIds)])) {
    hints.set(hint.tableId, [...(hints.get(hint.tableId) ?? []), hint]);
  }
  return hints;
}

const STRING = /'(?:[^']|'')*'/.source;
const NAME = /(?:"(?:[^"]|"")*"|\w+)/.source;
/**
 * A string, a cast, or a name. A name keeps a following `(`, `.` or `.*`, which marks a function, a schema or a whole
 * row, so that it is not mistaken for a column.
 */
const TOKEN = new RegExp(`${STRING}(?:::regconfig)?|::${NAME}|${NAME}(?:\\(|\\.\\*?)?`, 'g');

/**
 * Finds the columns and the text search configuration that an expression uses. The expression is as PostgreSQL prints
 * it, with names quoted unless they are plain lower case.
 */
function expressionSources(expression: string, columns: readonly Column[]): Sources {
  const tokens: string[] = expression.match(TOKEN) ?? [];
  const names = columns.map((column) => column.name);
  const mentioned = tokens.map((token) => (token.startsWith('"') ? token.slice(1, -1).replaceAll('""', '"') : token));
  const readsWholeRow = tokens.some((token) => token.endsWith('.*'));
  const configuration = tokens.find((token) => token.endsWith("'::regconfig"));
  return {
    columns: readsWholeRow ? names : [...new Set(mentioned)].filter((name) => names.includes(name)),
    language: configuration?.slice(1, -"'::regconfig".length).replaceAll("''", "'"),
  };
}

function triggerSources(vector: string, hints: readonly Hint[]): Sources | undefined {
  for (const { form, text } of hints) {
    if (form === 'column' || form === 'expression') continue;
    const [target, configuration, ...columns] = Buffer.from(text, 'hex').toString().split('\0').slice(0, -1);
    if (target !== vector) continue;
    const language = form === 'tsvector_update_trigger' ? configuration?.replace(/^pg_catalog\./, '') : undefined;
    return { columns, language };
  }
  return undefined;
}

/**
 * Picks what `search` uses: an indexed `tsvector` column, or else an indexed expression, or else a `tsvector`
 * column without an index.
 */
export function searchIndexOf(
  table: StoredTable,
  columns: readonly Column[],
  hints: readonly Hint[],
): SearchIndex | undefined {
  const isGranted = (name: string): boolean => table.columns.some((column) => column.name === name);
  const indexed = (form: Hint['form']): string[] => hints.filter((hint) => hint.form === form).map((hint) => hint.text);

  const ofColumn = (name: string): SearchIndex => {
    const formula = columns.find((column) => column.name === name && column.generated)?.expression;
    const sources = formula ? expressionSources(formula, columns) : triggerSources(name, hints);
    return {
      columns: [name, ...(sources?.columns ?? []).filter(isGranted)],
      vector: quotedName(name, '"'),
      language: sources?.language,
    };
  };

  const vectors = table.columns.filter(({ type }) => type.sqlType === 'tsvector').map((column) => column.name);
  return [
    ...indexed('column').map(ofColumn),
    ...indexed('expression').map((vector) => ({ ...expressionSources(vector, columns), vector })),
    ...vectors.map(ofColumn),
  ].find((index) => index.columns.every(isGranted));
}
