import { WRITE_ACTIONS } from '../../src/language/keys.js';
import { drawSchema } from './generate/schema.js';
import { drawSentBack } from './generate/sent-back.js';
import { drawNestedWrite, drawUpsert, drawWriteDocument } from './generate/write.js';
import { Failure, lasting, property, wordsOf } from './support/check.js';
import { assertSame, canonical, refused } from './support/compare.js';
import { Drawn } from './support/dice.js';
import { pathFeatures, pathsIn } from './support/path-features.js';
import { hasMask, isHidden, isUnreadable, type Role, ROLE_NAMES } from './support/roles.js';
import { type Data, hasKey, type Row } from './support/schema.js';
import { observed, useTwins } from './support/twins.js';
import type { World } from './support/world.js';

const prepareTwins = useTwins({ writes: true });
// The clerk and the visitor have most to learn from a write.
const TURNS = ['clerk', ...ROLE_NAMES, 'clerk', 'visitor'] as const;
const schemaOf = lasting('confinement', TURNS.length, (dice) => {
  // What the database does by itself when a key changes is beyond the rules, and so are rows that refer to nothing.
  const schema = drawSchema(dice, ['no action']);
  // Twins have the same cascades, so that one by a code would leave them the same codes too.
  for (const table of Object.values(schema)) {
    table.cascade = table.cascade?.filter((name) => table.relations[name].near === 'id');
    if (!table.cascade?.length) delete table.sealed;
  }
  return schema;
});

function assertConfined(world: World, role: Role, before: Data, after: Data, mayDelete: boolean) {
  for (const [name, table] of Object.entries(world.schema)) {
    if (after[name] === before[name]) continue;
    const mayChange = role.changes?.[name] ?? role.sees[name] ?? (() => false);
    const fail = (what: string, row: Row) => {
      throw new Failure(`${world.label} ${what}`, `${name}: ${JSON.stringify(row)}`);
    };
    for (const row of before[name]) {
      const now = after[name].find((other) => hasKey(table, other, row));
      if (!now && !mayDelete) fail('changes a primary key', row);
      if (canonical(now) !== canonical(row) && !mayChange(row, before)) fail('changes a row outside the rule', row);
    }
    for (const row of after[name]) {
      const was = before[name].find((other) => hasKey(table, other, row));
      const written = Object.keys(row).filter((column) => canonical(row[column]) !== canonical(was?.[column]));
      if (!written.length) continue;
      if (was && written.some((column) => isHidden(role, name, column))) fail('changes a hidden column', row);
      // A later key may trash the row, or change another that the rule looks at.
      const live = table.bin ? { ...row, [table.bin]: null } : row;
      if (![before, after].some((data) => mayChange(live, data))) fail('leaves a row outside the rule', row);
    }
  }
}

/** Sending back the nulls that masks have put in a row changes nothing but its stamp. */
function assertKept(world: World, table: string, before: Data, after: Data) {
  const contents = (data: Data) => data[table].map((row) => canonical({ ...row, touched_at: null })).sort();
  assertSame(`${world.label} changes a row that was sent back`, contents(before), contents(after));
}

/** A unique key or a foreign key may tell that a hidden row exists, as the manual warns. */
const mayTell = ({ error }: Row, words: string[]) =>
  error?.code === 'conflict' ||
  words.includes('skipExisting') ||
  (error?.code === 'forbidden' && (words.includes('fixOrAdd') || words.includes('cascade')));

/** The manual also warns that this tells which row holds the value. */
const matchesByUnreadable = (role: Role, document: Row) =>
  Object.entries<Row>(document).some(
    ([key, { from = key, by = [], fixOrAdd }]) =>
      fixOrAdd && by.some((column: string) => isUnreadable(role, from, column) || hasMask(role, from, column)),
  );

property<Row>('a role writes only within its rule, and learns nothing more from a write or from a read after it', {
  share: 'confinement',
  batchSize: 13,
  telling: 0.4,
  features: [...ROLE_NAMES, ...WRITE_ACTIONS, 'where', 'returning', '$inc', 'link', 'unlink', 'forbidden'],
  inEveryRun: ['visitor', 'sent back', 'JSON path in fix', ...pathFeatures('include')],
  async prepare(dice, batch) {
    const schema = schemaOf(batch);
    const twins = await prepareTwins(dice, schema, TURNS[batch % TURNS.length]);
    const { role, data, caller, setting, source, inBoth } = twins;
    const inSight = Object.fromEntries(
      Object.entries(data).map(([table, rows]) => [table, rows.filter((row) => role.sees[table]?.(row, data) ?? true)]),
    );
    const everything = Object.fromEntries(
      Object.entries(role.grants).map(([table, grant]) => [
        table,
        schema[table].bin && (grant['*'] || grant.restore) ? { trashed: 'include' } : {},
      ]),
    );
    return {
      setting,
      cases: new Drawn((dice) => {
        if (role.unmasked && dice.chance(0.2)) return drawSentBack(dice, schema, role, data, twins.seen);
        const draw = dice.chance(0.1) ? drawUpsert : dice.chance(0.4) ? drawNestedWrite : drawWriteDocument;
        return draw(source(dice), schema, dice.chance(0.6) ? inSight : data);
      }),
      async run(document) {
        const words = wordsOf(document);
        const results = await inBoth(async (world, before) => {
          const outcome = await world.attempt(document, caller);
          const afterwards = outcome.answer && observed(world, await world.attempt(everything, caller));
          const { state, changed } = await world.takeState();
          if (outcome.error && changed) throw new Failure(`${world.label} kept a part of a refused document`, '');
          if (document.sentBack && outcome.error) throw refused(world.label, outcome.error);
          if (document.sentBack) assertKept(world, document.sentBack.from, before, state);
          if (changed)
            assertConfined(
              world,
              role,
              before,
              state,
              ['remove', 'unlink', 'set'].some((verb) => words.includes(verb)),
            );
          if (afterwards?.error) throw new Failure(`${world.label} refuses the read`, afterwards.error.message);
          return { seen: observed(world, outcome), afterwards, changed };
        });
        for (const { label, one, other } of results) {
          if (mayTell(one.seen, words) || mayTell(other.seen, words) || matchesByUnreadable(role, document)) continue;
          assertSame(`${label} leaks`, one.seen, other.seen);
          assertSame(`${label} leaks to a later read`, one.afterwards, other.afterwards);
        }
        const { seen, changed } = results[0].one;
        if (document.sentBack) return ['sent back', ...pathsIn(document)];
        return seen.error ? [seen.error.code] : changed ? [caller.role, ...words, ...pathsIn(document)] : undefined;
      },
    };
  },
});
