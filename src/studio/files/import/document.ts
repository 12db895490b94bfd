// Puts the rows of an import into one document. New rows are added and not upserted, so that one which was taken for new
// by mistake is refused, and cannot change a stored row.
import { ownValue, writeJson } from '../../../sheets/exact-json.js';
import { columnNamed, may } from '../../data/tables.js';
import type { Entry } from './entry.js';
import { mapInTurns } from './give-way.js';
import type { Plan } from './import-plan.js';

/** The entries under each key of the document, in the order of writing. */
export type Parts = ReadonlyMap<string, readonly Entry[]>;

const MATCHED = 'matched';

/** `entries` must have their parents first. */
export function partsOf({ table, parents, isBlind }: Plan, entries: readonly Entry[]): Parts {
  const generated = table.key.filter((name) => columnNamed(table, name)?.hasDefault);
  const lacksId = ({ row }: Entry): boolean => generated.some((name) => (ownValue(row, name) ?? null) === null);
  const isMatched = ({ isNew, hasKey }: Entry): boolean => !isNew || (isBlind && hasKey);
  const rounds = new Map<Entry, number>();
  const added: Entry[][] = [];
  for (const entry of entries.filter((each) => !isMatched(each))) {
    const awaited = [...(entry.awaits?.values() ?? [])];
    const after = (parent: Entry): number => (rounds.get(parent) ?? 0) + Number(awaited.includes(parent));
    // Rows without an id come later, so that none is given an id which another line names.
    const round = Math.max(Number(lacksId(entry)), ...(parents.get(entry) ?? []).map(after));
    rounds.set(entry, round);
    (added[round] ??= []).push(entry);
  }
  const matched = entries.filter(isMatched);
  const adding = added.flatMap((some, round) => [[`added${round}`, some] as const]);
  const matching = matched.length ? [[MATCHED, matched] as const] : [];
  // Stored rows go first where they can, since they may give up a unique value that a new row takes.
  const needsNewRows = matched.some((entry) => parents.get(entry)?.some((parent) => rounds.has(parent)));
  return new Map(needsNewRows ? [...adding, ...matching] : [...matching, ...adding]);
}

/** As JSON text. */
export async function documentOf({ table, sheet }: Plan, parts: Parts, isDryRun: boolean): Promise<string> {
  const places = new Map<Entry, [key: string, index: number]>();
  for (const [key, entries] of parts) entries.forEach((entry, index) => places.set(entry, [key, index]));
  const rowText = ({ row, awaits = new Map<string, Entry>() }: Entry): string => {
    const ids = [...awaits].map(([name, parent]) => [name, { $ref: places.get(parent) }] as const);
    return writeJson(ids.length ? { ...row, ...Object.fromEntries(ids) } : row);
  };
  const members: string[] = [];
  for (const [key, entries] of parts) {
    const rows = `[${(await mapInTurns(entries, rowText)).join()}]`;
    const by = `"by":${writeJson(sheet.by)}`;
    // Without `expect`, a fix would leave out the rows that it does not find.
    const change = may(table, 'fixOrAdd')
      ? `"fixOrAdd":${rows},${by}`
      : `"fix":${rows},${by},"expect":${entries.length}`;
    members.push(`"${key}":{"from":${writeJson(table.name)},${key === MATCHED ? change : `"add":${rows}`}}`);
  }
  if (isDryRun) members.push('"debug":{"dryRun":true}');
  return `{${members.join()}}`;
}
