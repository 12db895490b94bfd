import { beforeAll, describe, expect, test } from '@jest/globals';
import { useFixtureAs, WRITERS } from './database-users.js';
import { everything, ROWS, WORKSHOP } from './workshop.js';

const lathe = (row) => ({ fix: { id: 101, ...row } });

/** Code → the path that is blamed, which starts with the table; the write; and part of the hint. */
const REFUSALS: Record<string, [string, object, string?][]> = {
  unsafe_write: [
    ['machine', { fix: { hours: 0 } }, '{"true": true}'],
    ['machine', { remove: true }],
    ...[
      {},
      { id: ['notIn'] },
      { $all: [] },
      { $not: { $any: [] } },
      { id: 1, or: { $all: [{}] } },
      { $every: { part: {} } },
    ].map((where): [string, object] => ['machine.where', { trash: true, where }]),
  ],
  repeated_id: [
    ['machine.fix.2', { fix: [{ id: 101 }, { id: 102 }, { id: '101' }] }],
    ['maker.fixOrAdd.1', { fixOrAdd: [{ name: 'a' }, { name: 'a' }], by: ['name'] }],
    ['machine.fix.1.part.link', { fix: [101, 102].map((id) => ({ id, part: { link: 104 } })) }],
  ],
  unknown_column: [
    ['machine.add.1.nmae', { add: [{ name: 'a' }, { nmae: 'b' }] }, '"name"'],
    ['machine.fix.parts', lathe({ parts: { add: {} } }), '"part"'],
    ['machine.returning.include.0', { trash: [101], returning: { include: ['x'] } }],
  ],
  invalid_document: [
    ['machine.limit', { trash: true, where: { id: 101 }, limit: 1 }],
    ['machine.where', { fixOrAdd: { id: 101 }, where: { id: 101 } }],
    ['machine.by', { fixOrAdd: { hours: 1 }, by: ['hours'] }, '["id"]'],
    ['machine.fix.deleted_at', lathe({ deleted_at: '2024-01-01' })],
    ['machine.fix', { fix: {}, where: { id: 101 } }],
    ['machine.fix', { fix: { part: { add: { name: 'a' } } }, where: { id: 101 } }],
    ['machine.fix.part', lathe({ part: [{ name: 'a' }] }), '"add"'],
    ['machine.add.part.unlink', { add: { name: 'a', part: { unlink: 101 } } }],
    ['machine.fix.maker.link.1', lathe({ maker: { link: [101, 102] } })],
    ['machine.fix.part.add.machine_id', lathe({ part: { add: { name: 'a', machine_id: 102 } } })],
    ['machine.fix.hours', lathe({ hours: { $ref: ['machine', 0] } })],
    ['machine.returning.include', { trash: [101], returning: { include: [{ count: '*' }] } }],
  ],
  invalid_value: [
    ['machine.add.1.name', { add: [{ name: 'a' }, {}] }],
    ['machine.add.name', { add: { name: 'a'.repeat(21) } }],
    ['machine.add.hours', { add: { name: 'a', hours: null } }, 'default'],
    ['machine.add.hours', { add: { name: 'a', hours: { $inc: 1 } } }],
    ['machine.fix.0.id', { fix: [{ name: 'a' }] }],
    ['machine.fix.hours', lathe({ hours: { $inc: -11 } })],
    ['machine.fix.price', lathe({ price: { $inc: 0.001 } })],
    ['machine.fix.name', lathe({ name: { $inc: 1 } })],
    ['machine.fix.hours', lathe({ hours: { $incr: 1 } }), '$inc'],
    ['machine.fix.name', lathe({ name: { $now: true } })],
    ['machine.fix.hours', lathe({ hours: { $ref: ['first', 5] } })],
    ['machine.fixOrAdd.1.name', { fixOrAdd: [{ id: 101 }, { id: 900 }] }],
    ['machine.trash.1', { trash: [101, null] }],
    ['bolt.remove.0', { remove: [101] }, '"part_id" and "slot"'],
    ['part.fix.bolt.unlink', { fix: { id: 101, bolt: { unlink: { part_id: 101, slot: 'a' } } } }],
    [
      'machine.fix.part.add.bolt.add.1.size',
      lathe({ part: { add: { name: 'a', bolt: { add: [{ slot: 'a' }, { slot: 'b', size: 'x' }] } } } }),
    ],
  ],
  conflict: [
    ['maker.add.1.name', { add: [{ name: 'a' }, { name: 'Defunct' }] }],
    ['machine.add.maker_id', { add: { name: 'a', maker_id: 999 } }],
    ['maker.fixOrAdd.0.name', { fixOrAdd: [{ id: 900, name: 'Forge' }] }],
    ['maker.fixOrAdd.id', { fixOrAdd: { id: 900, name: 'Forge' }, by: ['name'] }],
    ['machine.fixOrAdd.1', { fixOrAdd: [{ id: 101, hours: 1 }, { id: 104 }] }, 'restore'],
    ['machine.remove.0', { remove: [101] }],
    ['machine.expect', { trash: [101, 104], expect: 2 }],
    ['machine.expect', { fix: { hours: 1 }, where: { true: true }, expect: 1 }],
    ['machine.fix.maker.link', lathe({ maker: { link: 103 } })],
    ['machine.fix.part.link.1', lathe({ part: { link: [104, 999] } })],
    ['machine.fix.manual.add.machine_id', lathe({ name: 'Mill', manual: { add: {} } })],
    ['machine.fix.label.remove.0', lathe({ label: { remove: ['loud'] } })],
  ],
  unsupported: [
    ['bolt.trash', { trash: [] }, 'trash enable bolt'],
    ['busy_machine.add', { add: { name: 'a' } }],
    ['jotting', { remove: [1] }, 'key'],
  ],
};

describe.each(WRITERS)('%s, as %s', (engine, user) => {
  const workshop = useFixtureAs(engine, user, WORKSHOP + ROWS);
  let before;
  beforeAll(async () => void (before = await everything(workshop.db)));

  describe.each(Object.entries(REFUSALS))('%s, and an earlier write is undone', (code, cases) => {
    test.each(cases.map(([path, write, hint = '']) => [path, write, hint] as const))(
      '%s: %j',
      async (path, write, hint) => {
        const first = { from: 'part', fix: { id: 102, name: 'changed' } };
        const error = await workshop.refusal({ first, [path.split('.')[0]]: write });
        expect({ code: error.code, path: error.path.join('.'), hint: error.hint ?? '' }).toEqual({
          code,
          path,
          hint: expect.stringContaining(hint),
        });
        expect(await everything(workshop.db)).toEqual(before);
      },
    );
  });
});
