// Stored values of which a read shows less than the database's own `=` sees.
import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

/** A column's type, the SQL of two values that are read as one, and of a third that is not. */
const TWINS = {
  sqlite: [
    ['text', `cast(x'636166e9' as text)`, `'caf\ufffd'`, `'caf'`],
    ['char(5)', `'ab   '`, `'ab'`, `'ab c'`],
    ['blob', `cast(x'00ff61' as text)`, `x'00ff61'`, `cast(x'00fe61' as text)`],
    ['blob', `'\ufffd61'`, `x'efbfbd3631'`, `'a'`],
    ['blob', `'\uffff61'`, `x'efbfbf3631'`, `'a'`],
    ['numeric', '0.1 + 0.2', '0.3', '0.300000000000001'],
    ['time', '9e999', `'Infinity'`, '-9e999'],
  ],
  postgres: [
    ['json[]', `array['{"a" : 1}'::json]`, `array['{"a":1}'::json]`, `array['{"a":2}'::json]`],
    ['jsonb[]', `array['null'::jsonb]`, 'array[null::jsonb]', `array['"NULL"'::jsonb]`],
    ['xml', `'<?xml version="1.0"?><a/>'`, `'<a/>'`, `'<b/>'`],
  ],
  mysql: [
    ['json', String.raw`'{"u": "a\/\u00e9"}'`, `'{"u":"a/é"}'`, String.raw`'{"u":"a\\/é"}'`],
    ['json', String.raw`'["\u0022\u000a"]'`, String.raw`'["\"\n"]'`, String.raw`'["\"\\n"]'`],
    ['varchar(9)', `_utf8mb4 x'61eda080'`, `'a\ufffd\ufffd\ufffd'`, `'a'`],
    ['varchar(9) charset sjis', `_sjis x'5c'`, `_sjis x'815f'`, `'a'`],
  ],
};

describe.each(ENGINES)('on %s', (engine) => {
  const tables = TWINS[engine].map(
    ([type, ...values], index) =>
      `create table t${index} (id {id}, v ${type}); insert into t${index} (v) values (${values.join('), (')}), (null);`,
  );
  const gateway = useFixture(engine, tables.join(''));

  test.each(TWINS[engine].map(([type, stored], index) => [type, stored, `t${index}`]))(
    '%s %s is found by what is read of it',
    async (_type, _stored, table) => {
      const [{ v }, twin] = (await gateway.run({ [table]: {} }))[table];
      expect(twin.v).toEqual(v);
      const found = (...condition: unknown[]) => gateway.ids(table, { where: { v: condition } });
      expect([await found('=', v), await found('in', [v]), await found('in', Array(12_000).fill(v))]).toEqual(
        Array(3).fill([1, 2]),
      );
      expect([await found('!=', v), await found('notIn', [v])]).toEqual([[3], [3]]);
    },
  );
});

describeOn(['sqlite'], 'keys on %s', (engine) => {
  const gateway = useFixture(
    engine,
    `create table land (code char(3) primary key, n int); insert into land values ('de ', 0);
    create table word (name text primary key, n int); insert into word values (cast(x'e9' as text), 0), ('\ufffd!', 0);
    create table account (id blob primary key, n int);
    insert into account values (cast(x'01ff' as text), 0), (cast(x'02ff' as text), 0), (x'03ff', 0);
    create table login (id {id}, account_id blob references account (id));`,
  );

  test('fixOrAdd finds a padded one', async () => {
    expect(await gateway.run({ land: { fixOrAdd: { code: 'de', n: 1 } } })).toEqual({ land: ['de'] });
    expect(await gateway.db.rows('select * from land')).toEqual([{ code: 'de ', n: 1 }]);
  });

  test('one that is not valid text is refused, and neither doubled nor passed over', async () => {
    for (const word of [{ fixOrAdd: { name: '\ufffd', n: 1 } }, { remove: true, where: { n: 0 } }])
      expect(await gateway.refusal({ word })).toMatchObject({
        code: 'unsupported',
        message: expect.stringContaining('not valid in its encoding'),
      });
    await gateway.run({ word: { fixOrAdd: { name: '\ufffd!', n: 1 } } });
    expect(await gateway.db.rows('select n from word')).toEqual([{ n: 0 }, { n: 1 }]);
  });

  test('bytes that were bound as text are read, paged, written and linked', async () => {
    const ids: string[] = [];
    let after = null;
    do {
      const { account } = await gateway.run({ account: { page: { size: 1, after } } });
      ids.push(account.rows[0].id);
      after = account.next;
    } while (after);
    expect(ids).toEqual(['Af8=', 'Av8=', 'A/8=']);

    await gateway.run({ account: { fixOrAdd: { id: 'Av8=', n: 1, login: { add: {} } } } });
    expect(await gateway.run({ account: { with: { login: {} } } })).toEqual({
      account: [{ id: 'Av8=', n: 1, login: [{ id: 1, account_id: 'Av8=' }] }],
    });
    expect(await gateway.db.rows('select typeof(account_id) as form from login')).toEqual([{ form: 'text' }]);
  });
});
