// Reads a file for a table, in two steps so that a person can be asked in between: `outlineOf` finds its headers, and
// `openSheet` judges its columns. Both go through the file, and neither holds more than a piece of it.
import type { Description, TableDescription } from '../description.js';
import { quoted } from '../errors.js';
import { CsvOutline } from './csv-outline.js';
import { columnsOf, headerMatcher } from './headers.js';
import { jsonOutline } from './json-outline.js';
import { SheetError, type SheetSettings } from './settings.js';
import { type Outline, REASON_HEADER, type SheetColumn, type Survey } from './sheet.js';
import { named, targetsOf } from './targets.js';
import { type ByteSource, decoded, encodingOf, WESTERN } from './text/decode.js';
import { layoutOf } from './text/layout.js';

export interface Destination {
  readonly description: Description;
  readonly table: TableDescription;
}

export interface Sheet extends Pick<Survey, 'rows' | 'alone'> {
  readonly outline: Outline;
  readonly columns: readonly SheetColumn[];
  /** The columns that find a stored row. Absent if every row is new. */
  readonly by?: readonly string[];
  /** Whether an empty cell of a new row is null even where the column has a default. */
  readonly keepsNulls: boolean;
  readonly rowCount: number;
  /** What has been presumed or passed over, for the person to know. */
  readonly notes: readonly string[];
}

const SAMPLE_LENGTH = 262_144;

async function sampleOf(texts: AsyncIterable<string>): Promise<string> {
  let sample = '';
  for await (const text of texts) if ((sample += text).length > SAMPLE_LENGTH) break;
  return sample;
}

export async function outlineOf(
  source: ByteSource,
  { description, table }: Destination,
  settings: SheetSettings,
  longestRow: number,
): Promise<Outline> {
  const encoding = await encodingOf(source, longestRow, settings.encoding);
  const texts = (): AsyncIterable<string> => decoded(source, encoding);
  const sample = await sampleOf(texts());
  const match = headerMatcher(description, table, settings);
  if (/^\s*(?:\[\s*[{\]]|\{\s*\n)/.test(sample))
    throw new SheetError('The file is one JSON value. JSON Lines has one whole object in each line, and no list.');
  if (/^\s*<(?:\?xml|!doctype|html|table)/i.test(sample))
    throw new SheetError('The file is XML or HTML, as some workbooks are. Save it as CSV, and import that.');
  if (settings.format ? settings.format === 'jsonl' : /^\s*\{\s*["}]/.test(sample)) {
    const ownNamed = named(table.columns);
    const isColumn = (name: string): boolean =>
      ownNamed(name).length > 0 || Boolean(settings.map?.has(name) || settings.ignore?.includes(name));
    const paths = targetsOf(description, table).flatMap(({ name, parent }) => (parent ? name : []));
    return jsonOutline(texts, encoding, { isColumn, paths }, longestRow);
  }
  const layout = layoutOf(sample, settings, (header) => match(header).target !== undefined);
  return new CsvOutline(texts, encoding, layout, settings, longestRow);
}

function keyToMatch(table: TableDescription, filled: ReadonlySet<string>, { by }: SheetSettings): string[] | undefined {
  if (!by) {
    const hasKey = table.key.length > 0 && table.key.every((name) => filled.has(name));
    return hasKey && table.actions.includes('fixOrAdd') ? [...table.key] : undefined;
  }
  const ownNamed = named(table.columns);
  return by.map((name) => {
    const [column] = ownNamed(name);
    if (column?.required && !filled.has(column.name))
      throw new SheetError(`The file has no column ${quoted(column.name)} to find the rows by.`, 'map');
    return column?.name ?? name;
  });
}

/** Whether the file has what `export` writes: every column, in order and under its own name. */
function isCopyOf({ columns, trashColumn }: TableDescription, outline: Outline): boolean {
  const headers = outline.headers.filter((header) => header !== REASON_HEADER);
  const exported = columns.filter(({ read, name }) => read && name !== trashColumn);
  return exported.length === headers.length && exported.every(({ name }, index) => name === headers[index]);
}

export async function openSheet(
  outline: Outline,
  { description, table }: Destination,
  settings: SheetSettings,
): Promise<Sheet> {
  const matches = outline.headers.map(headerMatcher(description, table, settings));
  const columns = columnsOf(matches, settings);
  const filled = new Set(columns.flatMap(({ target }) => target.fills.map(({ name }) => name)));
  const isCopy = isCopyOf(table, outline);
  const mayBeAllNull = isCopy && table.columns.every(({ nullable }) => nullable);
  const survey = await outline.survey(columns, mayBeAllNull && settings.empty === 'null');

  const notes = [...outline.notes, ...matches.flatMap(({ note }) => note ?? []), ...survey.notes];
  if (outline.encoding === WESTERN && !settings.encoding) notes.unshift('The file is read as Windows-1252.');
  const nulled = [...survey.withGaps].filter(({ target: { type } }) => type.nullable && type.hasDefault);
  if (isCopy && !settings.empty && nulled.length) {
    const headers = nulled.map(({ header }) => quoted(header)).join(', ');
    notes.push(
      `The file has every column, as an export has, so an empty cell of ${headers} is null and not the default.`,
    );
  }
  if (mayBeAllNull && !settings.empty && survey.blankRows)
    notes.push(`Blank rows are passed over, and not added as rows of nulls: ${survey.blankRows}.`);
  return {
    outline,
    columns,
    by: keyToMatch(table, filled, settings),
    keepsNulls: settings.empty ? settings.empty === 'null' : isCopy,
    rowCount: survey.rowCount,
    notes,
    rows: survey.rows,
    alone: survey.alone,
  };
}
