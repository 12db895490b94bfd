// Works out what a sheet would write. It only reads.
import { type JsonObject, ownValue, readStoredJson, writeJson } from '../../../sheets/exact-json.js';
import type { ReadRows } from '../../../sheets/look-up-parents.js';
import type { Destination, Sheet } from '../../../sheets/open-sheet.js';
import { RowMaker } from '../../../sheets/row-maker.js';
import { itemsBelow, parentsFirst, type ParentsOf } from '../../../sheets/tree.js';
import type { Api } from '../../data/api.js';
import { may, type Table } from '../../data/tables.js';
import { type Entry, isGood, note } from './entry.js';
import { adopt, parentsOf } from './family.js';
import { findStored } from './find-stored.js';
import { mapInTurns } from './give-way.js';
import { type Key, mayLookUp } from './grants.js';

export interface Plan {
  readonly table: Table;
  readonly sheet: Sheet;
  readonly maker: RowMaker;
  /** In the order of the file. They change as the gateway tells more about them. */
  readonly entries: readonly Entry[];
  /** Those whose cells could be told apart, with parents first. */
  readonly ordered: readonly Entry[];
  readonly parents: ParentsOf<Entry>;
  /** Whether the role cannot find out which rows are stored. */
  readonly isBlind: boolean;
}

const readerOn =
  (api: Api, signal: AbortSignal): ReadRows =>
  async (rows) =>
    (readStoredJson(await api.runAsText(writeJson({ rows }), signal)) as { rows: JsonObject[] }).rows;

/** The entries that have the whole key, by that key. One that repeats an earlier one's is bad. */
async function byKey(
  entries: readonly Entry[],
  by: Key,
  maker: RowMaker,
  signal: AbortSignal,
): Promise<Map<JsonObject, Entry>> {
  const keyed = new Map<JsonObject, Entry>();
  const lines = new Map<string, number>();
  const names = by.map((name) => JSON.stringify(name)).join(' and ');
  const see = (entry: Entry): void => {
    const key = maker.keyOf(entry.source);
    entry.hasKey = by.every((name) => (ownValue(key, name) ?? null) !== null);
    if (!entry.hasKey) return;
    const identity = writeJson(key);
    const line = lines.get(identity);
    if (line === undefined) {
      lines.set(identity, entry.source.line);
      keyed.set(key, entry);
    } else {
      const path = ['', '', 0, ...(by.length === 1 ? by : [])];
      note(entry, maker.problemOf({ path, message: `Line ${line} has the same ${names}.` }));
    }
  };
  await mapInTurns(entries, see, signal);
  return keyed;
}

/** Rows that wait for each other's ids can never be written. */
function noteCircles({ ordered, maker }: Plan): void {
  const earlier = new Set<Entry>();
  for (const entry of ordered) {
    for (const [name, parent] of entry.awaits ?? []) {
      const message = `It refers to line ${parent.source.line}, which leads back to this row.`;
      if (!earlier.has(parent)) note(entry, maker.problemOf({ path: ['', '', 0, name], message }));
    }
    earlier.add(entry);
  }
}

/** A row that refers to a bad new one cannot be written either. */
export function noteRowsBelowBad({ ordered, parents }: Plan): void {
  if (!parents.size) return;
  for (const entry of itemsBelow(ordered, parents, new Set(ordered.filter((each) => !isGood(each))))) {
    const parent = parents.get(entry)?.find((each) => each.isNew && !isGood(each));
    note(entry, { message: `It refers to line ${parent?.source.line}, which is bad.` });
  }
}

export async function planOf(sheet: Sheet, destination: Destination, api: Api, signal: AbortSignal): Promise<Plan> {
  const { table } = destination;
  const { by } = sheet;
  const read = readerOn(api, signal);
  const maker = new RowMaker(sheet, destination, read);
  const entries: Entry[] = [];
  for await (const rows of sheet.rows())
    for (const source of rows)
      entries.push({ source, row: {}, isNew: true, hasKey: false, problems: [...(source.problems ?? [])] });
  const readable = entries.filter(({ source }) => source.values.length);
  await maker.lookUpParents(readable.map(({ source }) => source));

  const isBlind = by !== undefined && !mayLookUp(table, by);
  if (by) {
    const keyed = await byKey(readable, by, maker, signal);
    const stored = isBlind ? undefined : await findStored([...keyed.keys()], by, destination, read);
    for (const [key, entry] of keyed) entry.isNew = stored ? !stored.has(key) : may(table, 'add');
  }
  await mapInTurns(readable, (entry) => (entry.row = maker.rowOf(entry.source, entry.isNew)), signal);
  for (const parents of maker.parents) {
    const orphans = readable.filter(({ source }) => parents.problemOf(source));
    for (const orphan of adopt(orphans, readable, parents, sheet, table)) {
      const problem = parents.problemOf(orphan.source);
      if (problem) note(orphan, problem);
    }
  }
  if (!may(table, 'add'))
    for (const entry of readable.filter((each) => each.isNew && isGood(each)))
      note(entry, { message: 'It matches no stored row, and your role may not add one.' });

  const parents = parentsOf(readable, table);
  const plan = { table, sheet, maker, entries, ordered: parentsFirst(readable, parents), parents, isBlind };
  noteCircles(plan);
  noteRowsBelowBad(plan);
  return plan;
}
