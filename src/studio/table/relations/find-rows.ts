// The rows that a picker offers. No read here sorts or counts, so a big table stops at its first matches.
import type { Api } from '../../data/api.js';
import { type Row, rowsIn, writeJson } from '../../data/json.js';
import { labelColumns, labelOf, whereLabelIn } from '../../data/row-label.js';
import { type Column, shownColumns, type Table, whereKeyIn } from '../../data/tables.js';
import { equalsText, inAnyColumn, wordFilters } from '../search.js';

export interface RowSource {
  readonly table: Table;
  /** The columns that tell its rows apart. */
  readonly by: readonly Column[];
  /** Values that all the offered rows must have. */
  readonly within?: Row;
}

export interface FoundRow {
  readonly key: Row;
  readonly label: string;
  /** Tells apart the rows that share a label, as an email address does. */
  readonly detail: string;
}

export interface FoundRows {
  readonly rows: readonly FoundRow[];
  readonly hasMore: boolean;
}

interface Search {
  readonly text: string;
  readonly limit: number;
  /** The row that is chosen now, which comes first while there is no text. */
  readonly current?: Row;
}

const DETAIL = /e_?mail|user_?name|number|code|sku/i;
const NO_DETAIL = /secret|token|recovery|otp|verif|confirm/i;
const BY_LABEL = new Intl.Collator('en', { numeric: true });

export async function findRows(api: Api, source: RowSource, search: Search, signal: AbortSignal): Promise<FoundRows> {
  const { table, by, within = new Map() } = source;
  const { text, limit, current } = search;
  const labels = labelColumns(table);
  const names = by.map(({ name }) => name);
  const details = shownColumns(table)
    .filter(({ kind, name }) => kind === 'text' && DETAIL.test(name) && !NO_DETAIL.test(name) && !names.includes(name))
    .filter((column) => !labels.includes(column))
    .slice(0, 1);
  const searched = [...new Map([...by, ...labels, ...details].map((column) => [column.name, column])).values()];

  const scope = by.map(({ name }) => ({ [name]: within.has(name) ? ['=', within.get(name)] : ['!=', null] }));
  const read = (...conditions: object[]): object => ({
    from: table.name,
    include: searched.map(({ name }) => name),
    where: { $all: [...scope, ...conditions] },
    limit: limit + 1,
  });
  const byText = inAnyColumn(by.slice(-1), (column) => equalsText(column, text));
  // The exact matches have reads of their own, since a thousand partial ones may come before them in the table.
  const reads = {
    first: text ? read(byText) : current && read(whereKeyIn({ ...table, key: names }, [current])),
    named: text && labels.length ? read(whereLabelIn(labels, [text])) : undefined,
    others: read(...wordFilters(searched, text)),
  };
  const answer = await api.run(reads, signal);

  const found = (name: string): FoundRow[] =>
    rowsIn(answer.get(name)).map((row) => ({
      key: new Map(names.map((column) => [column, row.get(column) ?? null])),
      label: labelOf(labels, row),
      detail: labelOf(details, row),
    }));
  const others = found('others');
  const hasMore = others.length > limit;
  const rank = ({ label }: FoundRow): number =>
    label.toLowerCase() === text.toLowerCase() ? 0 : label.toLowerCase().startsWith(text.toLowerCase()) ? 1 : 2;
  // Only a whole list is put in alphabetical order. A part of one would look whole.
  others.sort(
    (one, other) => (text ? rank(one) - rank(other) : 0) || (hasMore ? 0 : BY_LABEL.compare(one.label, other.label)),
  );
  const rows = [...found('first'), ...found('named'), ...others];
  return { rows: [...new Map(rows.map((row) => [writeJson(row.key), row])).values()], hasMore };
}
