import { entriesOf, isList, isObject, type JsonObject } from '../language/json-value.js';
import { SheetError } from './settings.js';
import { ABSENT, addProblem, type Outline, type SheetColumn, type SheetRow } from './sheet.js';
import { type JsonRecord, jsonRecords } from './text/json-lines.js';

const MOST_HEADERS = 16_384;

/** `{"category": {"name": "food"}}` is `category.name`, unless `category` is a column. A missing parent is null. */
function membersOf(object: JsonObject, isColumn: (name: string) => boolean): Map<string, unknown> {
  return new Map(
    entriesOf(object).flatMap(([name, value]): [string, unknown][] =>
      isObject(value) && !isColumn(name)
        ? entriesOf(value).map(([inner, member]) => [`${name}.${inner}`, member])
        : [[name, value]],
    ),
  );
}

/** JSON Lines, whose headers are the names that any of its objects has. Its values are those of a document. */
export async function jsonOutline(
  texts: () => AsyncIterable<string>,
  encoding: string,
  { isColumn, paths }: { isColumn(this: void, name: string): boolean; readonly paths: readonly string[] },
  longestRow: number,
): Promise<Outline> {
  const names = new Set<string>();
  const withValues = new Set<string>();
  let rowCount = 0;
  for await (const records of jsonRecords(texts(), longestRow)) {
    rowCount += records.length;
    for (const { object, line } of records) {
      for (const [name, value] of typeof object === 'string' ? [] : membersOf(object, isColumn)) {
        names.add(name);
        if (value !== null) withValues.add(name);
      }
      if (names.size > MOST_HEADERS) throw new SheetError(`line ${line}: The objects have over ${MOST_HEADERS} names.`);
    }
  }
  /** A parent that is null in some rows has its header from the others. If it is null in all, any path to it will do. */
  const headersFor = (name: string): string[] => {
    const leadsThere = (path: string): boolean => path.startsWith(`${name}.`);
    if (withValues.has(name) || isColumn(name)) return [name];
    return [...names].some(leadsThere) ? [] : [paths.find(leadsThere) ?? name];
  };

  const rowOf = ({ line, text: source, object }: JsonRecord, columns: readonly SheetColumn[]): SheetRow => {
    if (typeof object === 'string') return { line, source, values: [], problems: [{ message: object }] };
    const members = membersOf(object, isColumn);
    const row: SheetRow = { line, source, values: [], problems: undefined };
    for (const { header, target } of columns) {
      const absent = target.parent && members.get(header.replace(/\.[^.]*$/, '')) === null ? null : ABSENT;
      const value = members.has(header) ? members.get(header) : absent;
      // In a document an object could be an instruction, such as {"$inc": 1}. In a file it is only ever a value.
      const { kind } = target.type;
      const isMisfit = kind !== 'json' && (isObject(value) || (isList(value) && kind !== 'array'));
      if (isMisfit) addProblem(row, { header, message: 'The column holds no objects or lists.' });
      row.values.push(isMisfit ? ABSENT : value);
    }
    return row;
  };
  return {
    format: 'jsonl',
    encoding,
    headers: [...names].flatMap(headersFor),
    notes: [],
    survey: (columns) =>
      Promise.resolve({
        rowCount,
        blankRows: 0,
        withGaps: new Set(),
        notes: [],
        async *rows() {
          for await (const records of jsonRecords(texts(), longestRow))
            yield records.map((record) => rowOf(record, columns));
        },
      }),
  };
}
