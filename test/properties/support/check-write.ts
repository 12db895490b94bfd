// Runs a document that writes, and holds the answer and the stored rows to the model's.
import type { Caller } from '../../../src/settings.js';
import { Store } from '../model/store.js';
import { type Grants, Writer } from '../model/writer.js';
import { Failure } from './check.js';
import { assertSame, canonical, isRecent, refused, unordered } from './compare.js';
import type { Data, Row } from './schema.js';
import type { World } from './world.js';

const contentOf = (row: Row) =>
  JSON.stringify(JSON.parse(canonical(row)), (_, part) => (isRecent(part) ? '(now)' : part));
const inOrderOfContent = (rows: Row[]) => rows.toSorted((a, b) => (contentOf(a) < contentOf(b) ? -1 : 1));

function assertSameState(world: World, store: Store, state: Data) {
  const inOrder = (data: Data, show: (value: unknown, kind: string) => unknown) =>
    Object.entries(world.schema).map(([table, { columns, key }]) => [
      table,
      (key.length ? store.reader.inKeyOrder(table, data[table]) : inOrderOfContent(data[table])).map((row) =>
        Object.fromEntries(Object.entries(columns).map(([name, { kind }]) => [name, show(row[name], kind)])),
      ),
    ]);
  const expected = inOrder(store.data, (value, kind) => (kind === 'json' ? unordered(value) : value));
  const actual = inOrder(state, (value) => value);
  assertSame(`${world.label} stores something else`, Object.fromEntries(expected), Object.fromEntries(actual));
}

interface Written {
  /** The code that the document was refused with. */
  refusal?: string;
  changed: boolean;
  /** What the tables held afterwards. */
  state: Data;
  met: string[];
}

export async function checkWrite(
  world: World,
  data: Data,
  document: Row,
  caller: Caller,
  grants: Grants,
): Promise<Written> {
  const { answer, error } = await world.attempt(document, caller);
  const { state, changed } = await world.takeState();
  const store = new Store(world.schema, data, world.engine === 'postgres', state);
  const expected = new Writer(store, grants).run(document);
  if (error) {
    if (changed) throw new Failure(`${world.label} kept a part of a refused document`, error.message);
    if (!store.faults.has(error.code) && !store.risks.has(error.code)) throw refused(world.label, error);
    return { refusal: error.code, changed, state, met: [] };
  }
  if (store.faults.size) throw new Failure(`${world.label} should refuse`, `with ${[...store.faults]}`);
  assertSameState(world, store, state);
  // A row that a later key removed has taken its generated id with it.
  if (!store.strays.length) assertSame(`${world.label} differs from the model`, expected, answer);
  return { changed, state, met: [...store.met] };
}
