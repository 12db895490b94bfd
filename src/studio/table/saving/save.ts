import type { ErrorDetail } from '../../../errors.js';
import { type Api, placesOf, type Problem, problemOf } from '../../data/api.js';
import { type Row, rowsIn } from '../../data/json.js';
import { idOf, keyIdentity, keyOf, type Table, whereKeyIn } from '../../data/tables.js';
import type { Store } from '../../state/store.js';
import { type Draft, EMPTY_DRAFT } from '../drafts.js';
import { type Line, type LinkChange, REQUIRED, WHOLE_ROW, withProblem } from '../line.js';

interface Batch {
  readonly fixed: readonly Line[];
  readonly added: readonly Line[];
}

/** Why a save failed: as a whole, and at each row's columns and relations. */
interface Failure {
  readonly problem: string;
  readonly complaints: readonly { readonly line: Line; readonly about: string; readonly message: string }[];
}

const GONE = 'This row has been trashed or removed since it was read.';
const NOT_SAVED = 'Nothing was saved.';
/** After these errors, the save may have been committed all the same. */
const UNSURE_CODES = ['network_error', 'invalid_response', 'unavailable', 'internal'];
const OUTCOME_UNKNOWN = 'The changes may have been saved all the same. Refresh the table before you save again.';
/** The gateway lists no more than this in one refusal. */
const MOST_DETAILS = 1000;

/** Finds the edited rows that can no longer be read, as when someone else has trashed or removed them. */
async function findGone(api: Api, table: Table, lines: readonly Line[]): Promise<Line[]> {
  const where = whereKeyIn(
    table,
    lines.map(({ key }) => key as Row),
  );
  const answer = await api.run({ left: { from: table.name, include: table.key, where } });
  const left = new Set(rowsIn(answer.get('left')).map((row) => keyIdentity(keyOf(table, row) as Row)));
  return lines.filter(({ id }) => !left.has(id));
}

async function explain(api: Api, table: Table, batch: Batch, problem: Problem): Promise<Failure> {
  if (problem.code === 'conflict' && problem.path?.[1] === 'expect') {
    const gone = await findGone(api, table, batch.fixed).catch((): Line[] => []);
    return {
      complaints: gone.map((line) => ({ line, about: WHOLE_ROW, message: GONE })),
      problem: 'Nothing was saved: a changed row has gone, or your role may not change it.',
    };
  }
  const places = placesOf(problem);
  const lineAt = ({ path: [key, , index] }: ErrorDetail): Line | undefined =>
    (key === 'fixed' ? batch.fixed : batch.added)[Number(index)];
  const complaints = places.flatMap((place) => {
    const line = lineAt(place);
    return line ? [{ line, about: String(place.path[3] ?? WHOLE_ROW), message: place.message }] : [];
  });
  if (UNSURE_CODES.includes(problem.code ?? 'internal'))
    return { complaints, problem: `${problem.message} ${OUTCOME_UNKNOWN}` };
  const unplaced = new Set(places.filter((place) => !lineAt(place)).map(({ message }) => message));
  const cutShort = places.length >= MOST_DETAILS ? ['More cells may be bad than are marked.'] : [];
  return { complaints, problem: [NOT_SAVED, ...unplaced, ...cutShort].join(' ') };
}

function withComplaints(lines: Draft['lines'], { complaints }: Failure): Draft['lines'] {
  const marked = new Map([...lines].map(([id, line]): [string, Line] => [id, { ...line, problems: new Map() }]));
  for (const { line, about, message } of complaints) {
    const known = marked.get(line.id) as Line;
    const earlier = known.problems.get(about);
    if (!earlier?.includes(message))
      marked.set(line.id, withProblem(known, about, earlier ? `${earlier} ${message}` : message));
  }
  return marked;
}

/** Links are sent as changes, and not as a `set`, which would undo what someone else has linked meanwhile. */
function rowOf({ key, changes, links }: Line): ReadonlyMap<string, unknown> {
  const nested = [...links].map(([relation, all]): [string, unknown] => {
    const idsTo = (verb: LinkChange['verb']): unknown => {
      const ids = all.filter((change) => change.verb === verb).map((change) => idOf(change.key));
      return ids.length ? ids : undefined;
    };
    return [relation, { link: idsTo('link'), unlink: idsTo('unlink') }];
  });
  return new Map([...(key ?? []), ...changes, ...nested]);
}

async function send(api: Api, table: Table, { fixed, added }: Batch): Promise<Failure | undefined> {
  const from = table.name;
  try {
    await api.run({
      // Without `expect`, a change to a row that no longer exists would be silently skipped.
      fixed: fixed.length ? { from, fix: fixed.map(rowOf), expect: fixed.length } : undefined,
      added: added.length ? { from, add: added.map(rowOf) } : undefined,
    });
    return undefined;
  } catch (error) {
    return explain(api, table, { fixed, added }, problemOf(error));
  }
}

/** A draft with mistakes is not sent, since the gateway might take a cell's text for something that was not meant. */
function holdBack(table: Table, lines: readonly Line[]): Failure {
  const complaints = lines.flatMap((line) => {
    const missing = table.columns.filter(({ name, required }) => required && !line.stored && !line.changes.has(name));
    const all = new Map([...missing.map(({ name }) => [name, REQUIRED] as const), ...line.problems]);
    return [...all].map(([about, message]) => ({ line, about, message }));
  });
  return { complaints, problem: NOT_SAVED };
}

/**
 * Saves the draft as one document, and so in one transaction. Returns false on failure, which leaves the changes in the
 * draft with each error attached to its cell.
 */
export async function save(api: Api, table: Table, draft: Store<Draft>): Promise<boolean> {
  const before = { ...draft.get(), edit: undefined, problem: undefined };
  const lines = [...before.lines.values()];
  draft.set({ ...before, saving: true });
  const failure = lines.some(({ mistakes }) => mistakes.size)
    ? holdBack(table, lines)
    : await send(api, table, {
        fixed: lines.filter((line) => line.stored),
        added: lines.filter((line) => !line.stored),
      });
  draft.set(
    failure ? { ...before, lines: withComplaints(before.lines, failure), problem: failure.problem } : EMPTY_DRAFT,
  );
  return !failure;
}
