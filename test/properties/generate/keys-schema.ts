// Tables whose rows are told apart by something other than a primary key, or by nothing. Each refers to a team.
import type { Engine } from '../../support/databases.js';
import type { Dice } from '../support/dice.js';
import { type Column, EPOCH, type OtherKey, type Schema, type Table } from '../support/schema.js';
import { declareTypes } from './declared.js';

const id: Column = { kind: 'integer', required: true };
const mark: Column = { kind: 'integer', pool: [0] };
const team_id: Column = { kind: 'integer', refers: { table: 'team', column: 'id', rule: 'no action' } };
const [EARLIER, LATER] = ['2022-01-01T10:00:00+00:00', '2022-03-04T05:06:07+00:00'];
const FAR_OFF = '9999-12-31T23:59:59+00:00';

/** Few, so that they meet. Some differ only in case, of which some only beyond ASCII. */
const NAMES = ['ann', 'Ann', 'ANN', 'bo', 'Bo', 'bo ', 'é', 'É', 'Éa', 'ÉA'];

type Bin = [name: string, column: Column];

/** Each has one value for live, as an index on the live rows takes for granted. */
const PLAIN_BINS: Bin[] = [
  ['deleted_at', { kind: 'stamp', pool: [null, null, null, EARLIER, LATER] }],
  ['gone', { kind: 'boolean', required: true, fallback: false, pool: [false, false, true] }],
];
const withLiveDefault = (fallback: string, held?: Column['held']): Bin => [
  'ended_at',
  { kind: 'stamp', required: true, fallback, held, pool: [fallback, fallback, fallback, EARLIER, LATER] },
];
/** These can be part of a key, since they are never null. */
const KEYED_BINS = [
  withLiveDefault(FAR_OFF),
  withLiveDefault(EPOCH, 'seconds'),
  withLiveDefault(EPOCH, 'milliseconds'),
];

function child(key: string[], columns: Table['columns'], bin?: Bin): Table {
  return {
    key,
    columns: { ...columns, team_id, score: { kind: 'integer' }, ...(bin && { [bin[0]]: bin[1] }) },
    relations: { team: { table: 'team', many: false, near: 'team_id', far: 'id', toParent: true } },
    bin: bin?.[0],
  };
}

/** A table with one unique key, which has this trait and perhaps others. */
function withOtherKey(dice: Dice, trait: 'where' | 'column' | 'lowered' | 'equalNulls'): Table {
  // With the trash column in it, the key stays one that MySQL can have.
  const has = (it: typeof trait) => trait === it || (trait !== 'column' && dice.chance(0.3));
  const key: OtherKey = {
    columns: ['name'],
    amongLive: trait === 'column' ? 'column' : has('where') ? 'where' : undefined,
    lowered: has('lowered') ? 'name' : undefined,
    equalNulls: has('equalNulls') ? { column: 'place', by: dice.pick(['coalesce', 'clause']) } : undefined,
  };
  if (key.equalNulls || dice.chance(0.3)) key.columns = dice.some(['name', 'place'], 2, 2);
  const columns: Table['columns'] = {
    id,
    // "nulls not distinct" would hold for this column too.
    name: { kind: 'text', required: key.equalNulls?.by === 'clause' || dice.chance(0.5), pool: NAMES },
    place: { kind: 'integer', pool: [1, 2] },
    mark,
  };
  const bins = trait === 'column' ? KEYED_BINS : key.amongLive ? PLAIN_BINS : [...PLAIN_BINS, undefined];
  return { ...child(['id'], columns, dice.pick(bins)), otherKeys: [key] };
}

export function drawKeysSchema(dice: Dice): Schema {
  const cells: Table['columns'] = {
    title: { kind: 'text', required: dice.chance(0.3) },
    done: { kind: 'boolean' },
    seen_at: { kind: 'datetime' },
  };
  const viewKey = dice.pick([['id'], ['id'], ['id', 'place']]);
  const declarable: Schema = {
    log: child([], { ...cells, hours: { kind: 'integer', required: true, fallback: 3 } }, dice.pick(PLAIN_BINS)),
    // It has no defaults, which SQLite's triggers would lose.
    roster: { ...child(viewKey, { id, place: id, ...cells }, PLAIN_BINS[0]), isView: true },
  };
  if (dice.chance(0.5)) declareTypes(dice, declarable, 0.5);
  const children: Schema = {
    ...declarable,
    // Of its two unique keys, the shorter stands in.
    slot: {
      ...child(['id'], { id: { kind: 'text', required: true }, day: id, place: id }, dice.pick(PLAIN_BINS)),
      keyStandsIn: true,
      otherKeys: [{ columns: ['day', 'place'] }],
    },
    member: withOtherKey(dice, 'where'),
    handle: withOtherKey(dice, 'column'),
    account: withOtherKey(dice, 'lowered'),
    seat: withOtherKey(dice, 'equalNulls'),
  };
  const relations = Object.keys(children).map((table) => [table, { table, many: true, near: 'id', far: 'team_id' }]);
  const team: Table = {
    key: ['id'],
    columns: { id, name: { kind: 'text' }, mark },
    relations: Object.fromEntries(relations),
  };
  return { team, ...children };
}

/** MySQL has no index on an expression or on some of the rows, so there those tables lack their key. */
export function asBuiltOn(engine: Engine, schema: Schema): Schema {
  if (engine !== 'mysql') return schema;
  const isPlain = ({ lowered, equalNulls, amongLive }: OtherKey) => !lowered && !equalNulls && amongLive !== 'where';
  const tables = Object.entries(schema).map(([name, table]) => [
    name,
    { ...table, otherKeys: table.otherKeys?.filter(isPlain) },
  ]);
  return Object.fromEntries(tables);
}
