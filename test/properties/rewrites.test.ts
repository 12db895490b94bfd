import fc from 'fast-check';
import { readJson } from '../../src/language/json/read-json.js';
import type { Engine } from '../support/databases.js';
import { type ColumnType, drawStored, drawType } from './generate/spellings.js';
import { NAMED_ZONE } from './generate/values.js';
import { Failure, property } from './support/check.js';
import { assertSame, refused } from './support/compare.js';
import { type Dice, Drawn } from './support/dice.js';
import type { Row } from './support/schema.js';
import { COLUMN_TYPES, columnOf, forEachEngine, type Shelf, useShelves } from './support/shelf.js';
import { isUnfindable } from './support/unfindable.js';
import { inEach } from './support/world.js';

interface Rewrite {
  action: 'fix' | 'fixOrAdd';
  zone: string;
  /** Whether another column is changed on the way. */
  touches: boolean;
  /** Whether the value is its row's primary key. */
  asKey: boolean;
  /** Whether the answer goes through `JSON.parse`, which forgets how it spelt its numbers and ordered its keys. */
  parses: boolean;
  /** Whether a filter has the value in a list. */
  listed: boolean;
  /** The SQL of each row's value, by column type. */
  stored: Record<Engine, Record<string, string[]>>;
}

const shelves = useShelves(() => ({ UTC: {}, [NAMED_ZONE]: { timezone: NAMED_ZONE } }), { keyed: true });

function drawRewrite(dice: Dice): Rewrite {
  const asKey = dice.chance(0.15);
  const rows = asKey ? 1 : dice.int(1, 3);
  const stored = forEachEngine((engine) => {
    const fitting = COLUMN_TYPES[engine].filter(({ keyed }) => keyed || !asKey);
    const drawValue = (column: ColumnType): string => {
      const sql = drawStored(dice, column);
      return asKey && isUnfindable(engine, column.type, sql, true) ? drawValue(column) : sql;
    };
    const types = dice.times(1, asKey ? 1 : 3, () => drawType(dice, fitting));
    return Object.fromEntries(types.map((it) => [it.type, dice.times(rows, rows, () => drawValue(it))]));
  });
  const [action, zone] = [dice.pick(['fix', 'fixOrAdd'] as const), dice.pick(['UTC', NAMED_ZONE])];
  return { action, zone, touches: dice.chance(0.5), asKey, parses: dice.chance(0.5), listed: dice.chance(0.3), stored };
}

/** The rows of an answer, ready to be sent again. */
function rowsOf(answer: string, parses: boolean): Row[] {
  const exactly = (text: string) => (readJson(text) as Row).rows;
  const loosely = () => exactly(JSON.stringify(JSON.parse(answer)));
  const wouldRound = /\d{16}|e400/.test(answer);
  try {
    return parses && !wouldRound ? loosely() : exactly(answer);
  } catch {
    // Stored JSON may repeat a key, or hold half of a surrogate pair, and a request may not.
    return [];
  }
}

/** Stores the case's values and reads them. Answers nothing if shrinking has left none for this database. */
async function storeAndRead(shelf: Shelf, { zone, asKey, parses, stored: { [shelf.engine]: stored = {} } }: Rewrite) {
  const { engine } = shelf;
  const types = Object.keys(stored);
  if (!types.length) return undefined;
  const columns = types.map((type) => columnOf(engine, type));
  const from = asKey ? `by_${columns[0]}` : 'cell';
  /** Answers nothing for a refusal that the values, given by their type and their SQL, may cause. */
  const send = (operation: Row, sent: [string, string][] = []) =>
    shelf.send(zone, { rows: { from, ...operation } }).catch((error) => {
      // West of Greenwich, the first moment of the year 1 lies before it.
      const isOdd = ([type, sql]: string[]) =>
        (zone === NAMED_ZONE && sql.includes('0001-01-01')) ||
        !COLUMN_TYPES[engine].find((it) => it.type === type)!.sound.includes(sql);
      const isRefusal = error.code === 'invalid_value' || (asKey && /not stored as it is read/.test(error.message));
      if (isRefusal && sent.some(isOdd)) return undefined;
      throw refused(engine, error);
    });
  await shelf.put(from, stored);
  const rows = rowsOf((await send({ include: ['id', 'n', ...columns] }))!, parses);
  const cells = rows.flatMap((row) =>
    types.map((type, at) => ({
      id: row.id,
      type,
      column: columns[at],
      sql: stored[type][row.id - 1],
      value: row[columns[at]],
    })),
  );
  return rows.length ? { from, types, rows, cells, send } : undefined;
}

/** Answers the types whose values were taken back. */
async function checkRewrite(shelf: Shelf, rewrite: Rewrite) {
  const read = await storeAndRead(shelf, rewrite);
  if (!read) return [];
  const { from, types, rows, cells, send } = read;
  const before = await shelf.raw(from, types);
  if (rewrite.touches) for (const row of rows) row.n = 1;
  const written = await send(
    { [rewrite.action]: rows },
    cells.map(({ type, sql }) => [type, sql]),
  );
  const expected = before.map((row) => ({ ...row, n: written && rewrite.touches ? 1 : 0 }));
  assertSame(`${shelf.engine} stores something else than it read`, expected, await shelf.raw(from, types));
  if (!written) return [];
  assertSame(`${shelf.engine} passes over a row that it read`, rows.length, JSON.parse(written).rows.length);
  return types;
}

/** Answers the types whose values were found. */
async function checkFilter(shelf: Shelf, rewrite: Rewrite) {
  const read = await storeAndRead(shelf, rewrite);
  const types: string[] = [];
  for (const { id, type, column, sql, value } of read?.cells ?? []) {
    // JSON's null is read as SQL's, which a filter tells apart from it.
    if (value === null || isUnfindable(shelf.engine, type, sql, rewrite.listed)) continue;
    const where = { id, [column]: rewrite.listed ? ['in', [value]] : ['=', value] };
    const found = await read!.send({ include: ['id'], where }, [[type, sql]]);
    if (!found) continue;
    if (!JSON.parse(found).rows.length)
      throw new Failure(`${shelf.engine} does not find what it read`, fc.stringify(value));
    types.push(type);
  }
  return types;
}

const FEATURES = [NAMED_ZONE, 'key', 'json', 'date', 'boolean', 'char(5)'];

const onEachShelf = (check: typeof checkRewrite) => () => ({
  cases: new Drawn(drawRewrite),
  async run(rewrite: Rewrite) {
    const types = (await inEach(shelves, (shelf) => check(shelf, rewrite))).flat();
    return types.length ? [rewrite.action, rewrite.zone, ...types, ...(rewrite.asKey ? ['key'] : [])] : undefined;
  },
});

property<Rewrite>('writing back what was read changes no stored byte', {
  share: 'rewrites',
  batchSize: 50,
  telling: 0.4,
  features: ['fix', 'fixOrAdd', ...FEATURES],
  prepare: onEachShelf(checkRewrite),
});

property<Rewrite>('a value that was read finds its row', {
  share: 'filters',
  batchSize: 50,
  telling: 0.6,
  features: FEATURES,
  prepare: onEachShelf(checkFilter),
});
