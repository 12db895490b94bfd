// Who trashed a row: the value that a stamp left in it, and the name of the person that this refers to.
import { isRow, type Json, plainText, type Row } from '../data/json.js';
import { shownColumns, type Table, titleColumn } from '../data/tables.js';
import type { Session } from '../state/session.js';
import { canOpenBin } from './bins.js';
import { reachable } from './ways-down.js';

/** The columns that name a person, best first. Each list is one whole name. */
const NAMES = [
  [/^(full|display)?_?name$/i],
  [/^(first|given)_?name$/i, /^(last_?|family_?|sur)name$/i],
  [/^(user_?name|nick_?name|handle|login)$/i],
  [/^e_?mail(_?address)?$/i],
];

const SECRET = /password|token|secret|digest|hash/i;

/** Any of them may be null in a row, so all are read. */
function namesIn(people: Table): string[][] {
  const texts = shownColumns(people).filter(({ kind }) => kind === 'text');
  const names = NAMES.map((parts) => parts.flatMap((part) => texts.find(({ name }) => part.test(name))?.name ?? []));
  const title = titleColumn(people)?.name;
  return [...names, title === undefined || SECRET.test(title) ? [] : [title]].filter(({ length }) => length);
}

export interface PersonLookUp {
  /** What to read under `maybeWith`. */
  readonly read: object;
  nameOf(person: Json | undefined): string | undefined;
}

/** Undefined unless the column is a foreign key to a table in which the role can read a name. */
export function personLookUp(session: Session, table: Table): PersonLookUp | undefined {
  const relation = table.relations.find(
    ({ on = {}, many }) => !many && Object.values(on).length === 1 && Object.values(on)[0] === table.trashedByColumn,
  );
  const people = relation && reachable(session, table, relation.table ?? '', relation.on ?? {});
  const names = people ? namesIn(people) : [];
  if (!people || !names.length) return undefined;
  const nameIn = (person: Row, parts: readonly string[]): string =>
    parts
      .map((part) => plainText(person.get(part) ?? ''))
      .join(' ')
      .trim();
  return {
    // Someone who has left since is still the one who did it.
    read: {
      from: relation.name,
      include: [...new Set(names.flat())],
      trashed: canOpenBin(people) ? 'include' : undefined,
    },
    nameOf: (person) => (isRow(person) ? names.map((parts) => nameIn(person, parts)).find(Boolean) : undefined),
  };
}
