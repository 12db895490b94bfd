// Unsaved changes and their history. They live outside the views, so they survive paging, filtering and a visit to
// another table.
import { createStore, type Store } from '../state/store.js';
import { isChanged, type Line } from './line.js';

export type Lines = ReadonlyMap<string, Line>;

export interface Draft {
  readonly lines: Lines;
  /** What Undo and Redo lead to, the nearest last. */
  readonly past: readonly Lines[];
  readonly future: readonly Lines[];
  /** The edit that made the last change, and the draft before it. */
  readonly edit?: { readonly id: symbol; readonly before: Draft };
  readonly saving?: boolean;
  /** The error of the last save, if it failed. */
  readonly problem?: string;
}

export const EMPTY_DRAFT: Draft = { lines: new Map(), past: [], future: [] };
const MOST_STEPS = 200;

const drafts = new Map<string, Store<Draft>>();

export const tablesWithDrafts = createStore<readonly string[]>([]);

addEventListener('beforeunload', (event) => {
  if (tablesWithDrafts.get().length) event.preventDefault();
});

export function draftOf(table: string): Store<Draft> {
  const known = drafts.get(table);
  if (known) return known;
  const draft = createStore(EMPTY_DRAFT);
  draft.watch(({ lines }) => {
    const listed = tablesWithDrafts.get();
    if (listed.includes(table) === lines.size > 0) return;
    tablesWithDrafts.set(lines.size ? [...listed, table] : listed.filter((name) => name !== table));
  });
  drafts.set(table, draft);
  return draft;
}

function step(draft: Store<Draft>, lines: Lines, edit?: symbol): void {
  const now = draft.get();
  if (now.saving) return;
  const before = edit && now.edit?.id === edit ? now.edit.before : { ...now, edit: undefined };
  draft.set({
    lines,
    past: [...before.past, before.lines].slice(-MOST_STEPS),
    future: [],
    edit: edit && { id: edit, before },
    problem: lines.size ? now.problem : undefined,
  });
}

const isSame = (one: Line | undefined, other: Line | undefined): boolean =>
  one?.changes === other?.changes && one?.links === other?.links && one?.mistakes === other?.mistakes;

/** Puts lines into the draft, as one step for Undo. Calls in a row with one `edit`, such as keystrokes, share a step. */
export function keep(draft: Store<Draft>, changed: readonly Line[], edit?: symbol): void {
  const lines = new Map(draft.get().lines);
  let differs = false;
  for (const line of changed) {
    const kept = line.stored && !isChanged(line) ? undefined : line;
    differs ||= !isSame(lines.get(line.id), kept);
    if (kept) lines.set(line.id, kept);
    else lines.delete(line.id);
  }
  if (differs) step(draft, lines, edit);
}

/** Cancels an edit, and leaves no trace of it in the history. */
export function takeBack(draft: Store<Draft>, edit: symbol): void {
  const last = draft.get().edit;
  if (last?.id === edit) draft.set(last.before);
}

export const drop = (draft: Store<Draft>, line: Line): void =>
  step(draft, new Map([...draft.get().lines].filter(([id]) => id !== line.id)));

export const discard = (draft: Store<Draft>): void => step(draft, new Map());

/** A cell, wherever its row is shown. */
export interface Place {
  readonly id: string;
  readonly column?: string;
}

function firstDifference(one: Lines, other: Lines): Place | undefined {
  const id = [...one.keys(), ...other.keys()].find((each) => !isSame(one.get(each), other.get(each)));
  if (id === undefined) return undefined;
  const [these, those] = [one.get(id)?.changes, other.get(id)?.changes];
  const names = [...(these?.keys() ?? []), ...(those?.keys() ?? [])];
  return { id, column: names.find((name) => these?.get(name) !== those?.get(name)) };
}

/** Takes one step through the history. Returns the first place that this changes, if there was a step to take. */
export function travel(draft: Store<Draft>, direction: 'undo' | 'redo'): Place | undefined {
  const { lines, past, future, saving } = draft.get();
  const next = (direction === 'undo' ? past : future).at(-1);
  if (!next || saving) return undefined;
  draft.set(
    direction === 'undo'
      ? { lines: next, past: past.slice(0, -1), future: [...future, lines] }
      : { lines: next, past: [...past, lines], future: future.slice(0, -1) },
  );
  return firstDifference(lines, next);
}
