// Takes a file as far through the reader as the person's choices allow.
import { type HeaderMatch, headerMatcher } from '../../../sheets/headers.js';
import { type Destination, openSheet, outlineOf, type Sheet } from '../../../sheets/open-sheet.js';
import { SheetError, type SheetSettings } from '../../../sheets/settings.js';
import type { Outline } from '../../../sheets/sheet.js';
import type { ByteSource } from '../../../sheets/text/decode.js';
import { may, type Table } from '../../data/tables.js';
import { type Capacity, checkSize, TooLarge } from '../limits.js';
import { type Key, matchKeysOf, mayFill } from './grants.js';

/** What the person has said. In `map`, an empty name skips the header. An empty `by` adds every row. */
export type Choices = Omit<SheetSettings, 'format'>;

export interface Reading {
  readonly outline?: Outline;
  /** One for each header that is not empty. */
  readonly matches: readonly HeaderMatch[];
  /** The keys whose columns the file has. */
  readonly keys: readonly Key[];
  readonly by?: Key;
  readonly sheet?: Sheet;
  /** Why there is no sheet. */
  readonly obstacle?: SheetError | TooLarge;
}

const PIECE_BYTES = 131_072;

/** The browser has a turn before each piece. */
const sourceOf = (file: Blob, signal: AbortSignal): ByteSource =>
  async function* () {
    for (let start = 0; start < file.size; start += PIECE_BYTES) {
      signal.throwIfAborted();
      const piece = await file
        .slice(start, start + PIECE_BYTES)
        .arrayBuffer()
        .catch(() => {
          throw new SheetError('The file cannot be read. If it has been changed or moved, choose it again.');
        });
      yield new Uint8Array(piece);
    }
  };

/** Numbers a header that comes again, so that each can be mapped by itself. */
function withDistinctHeaders(outline: Outline): Outline {
  const taken = new Set(outline.headers);
  const headers = outline.headers.map((header, index) => {
    if (!header.trim() || outline.headers.indexOf(header) === index) return header;
    let number = 2;
    while (taken.has(`${header} (${number})`)) number++;
    taken.add(`${header} (${number})`);
    return `${header} (${number})`;
  });
  return { ...outline, headers, survey: (...given) => outline.survey(...given) };
}

function chosenKey(table: Table, keys: readonly Key[], { by }: Choices): Key | undefined {
  if (by) return by.length ? by : undefined;
  const primary = keys.find((key) => key.every((name) => table.key.includes(name)));
  return may(table, 'add') ? primary : keys[0];
}

function matchHeaders(outline: Outline, { description, table }: Destination, choices: Choices): Reading {
  const map = new Map([...(choices.map ?? [])].filter(([header]) => outline.headers.includes(header)));
  // One header at a time, or a choice for "Name" would also hold for "name".
  const byName = headerMatcher(description, table, {});
  const byChoice = headerMatcher(description, table, { map });
  const named = outline.headers
    .filter((header) => header.trim())
    .map((header) => (map.has(header) ? byChoice : byName)(header));
  const filled = new Set(named.flatMap(({ target }) => target?.fills.map(({ name }) => name) ?? []));
  const isFilled = (key: Key): boolean => key.every((name) => filled.has(name));
  const keys = matchKeysOf(table).filter(isFilled);
  const by = chosenKey(table, keys, choices);
  const matches = named.map((match) => {
    const { header, target } = match;
    if (!target || mayFill(target, by)) return match;
    return { header, note: `${JSON.stringify(header)} is passed over, since your role may not write it.` };
  });
  return { outline, matches, keys, by };
}

function checkMapping({ matches, keys, by }: Reading, table: Table): void {
  if (matches.some(({ problem }) => problem))
    throw new SheetError('Some headers name no column. Choose a column for each, or skip it.', 'map');
  if (by && !keys.some((key) => key.join() === by.join()))
    throw new SheetError(`Rows are matched by ${by.join(' and ')}, which the file does not fill.`, 'by');
  if (!by && !may(table, 'add'))
    throw new SheetError('Your role may only change stored rows, so the file needs a unique key to find them.', 'by');
}

export async function readFile(
  file: File,
  destination: Destination,
  choices: Choices,
  capacity: Capacity,
  signal: AbortSignal,
): Promise<Reading> {
  let reading: Reading = { matches: [], keys: [] };
  try {
    checkSize('The file has', file.size, 'bytes', capacity);
    const format = /\.(?:jsonl|ndjson)$/i.test(file.name) ? 'jsonl' : undefined;
    const outline = await outlineOf(sourceOf(file, signal), destination, { ...choices, format }, capacity.bytes);
    const distinct = withDistinctHeaders(outline);
    reading = { ...matchHeaders(distinct, destination, choices), outline };
    checkMapping(reading, destination.table);
    const { matches, by } = reading;
    const map = new Map(matches.map(({ header, target }) => [header, target?.name ?? '']));
    const sheet = await openSheet(distinct, destination, { ...choices, map, by });
    checkSize('The file has', sheet.rowCount, 'rows', capacity);
    const notes = [...sheet.notes, ...matches.flatMap(({ note }) => note ?? [])];
    return { ...reading, sheet: { ...sheet, outline, by, notes } };
  } catch (error) {
    if (error instanceof SheetError || error instanceof TooLarge) return { ...reading, obstacle: error };
    throw error;
  }
}
