// What every project does with the library, on the database of DATABASE_URL. Each project loads the packages in its own
// way and hands them in. Between them, the stops reach all that the library loads on first use.
const assert = require('node:assert/strict');
const { createHmac } = require('node:crypto');
const channels = require('node:diagnostics_channel');
const { once } = require('node:events');
const { knexConfigOf } = require('./knex-config.cjs');

const url = process.env.DATABASE_URL;
const SECRET = 'a secret of thirty-two characters';
const SIGNED_IN = { auth: { jwt: { secret: SECRET } }, roles: { user: { tables: { task: { '*': true } } } } };
const FIRST = { task: { include: ['name'], where: { id: 1 } } };

/** Jest gives a test globals of its own, so the prototypes of equal values may differ. */
const same = (actual, expected) => assert.equal(JSON.stringify(actual), JSON.stringify(expected));

function tokenOf(claims) {
  const signed = [{ alg: 'HS256' }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'));
  return [...signed, createHmac('sha256', SECRET).update(signed.join('.')).digest('base64url')].join('.');
}

exports.stopsOf = ({ cosmicql, client, express, knex }) => {
  const { createGateway, CosmicError, SetupError } = cosmicql;

  async function withGateway(config, use) {
    const gateway = await createGateway({ database: url, ...config });
    await use(gateway).finally(() => gateway.close());
  }

  async function withKnex(use) {
    const database = knex(knexConfigOf(url));
    await withGateway({ database }, (gateway) => use(gateway, database)).finally(() => database.destroy());
  }

  const stops = {
    'reads, writes and stamps': () =>
      withGateway({ tables: { task: { stamps: { add: { token: { $uuid: 7 } } } } } }, async (gateway) => {
        same(await gateway.execute(FIRST), { task: [{ name: 'first' }] });
        await gateway.execute({ task: { add: { name: 'stamped' } } });
        const { task } = await gateway.execute({ task: { where: { name: ['regex', '^sta.+d$'] } } });
        assert.match(task[0].token, /^\w{8}-\w{4}-7/);
      }),

    async 'throws and knows its own errors'() {
      await assert.rejects(createGateway({ database: url, limits: 'none' }), SetupError);
      const beforeOperation = () => Promise.reject(new CosmicError('forbidden', 'Closed today.'));
      await withGateway({ hooks: { beforeOperation } }, async (gateway) => {
        await assert.rejects(gateway.execute({ nothing: {} }), CosmicError);
        await assert.rejects(gateway.execute(FIRST), { code: 'forbidden', message: 'Closed today.' });
      });
    },

    'serves the client, schemas, the studio and metrics in Express': () =>
      withGateway({ ...SIGNED_IN, studio: true }, async (gateway) => {
        const server = express().use('/api', gateway.router()).listen(0, '127.0.0.1');
        await once(server, 'listening');
        const api = `http://127.0.0.1:${server.address().port}/api`;
        const token = tokenOf({ sub: '7' });
        const get = (path) => fetch(api + path, { headers: { Authorization: `Bearer ${token}` } });
        try {
          same(await client.createClient({ url: api, token }).query(FIRST), { task: [{ name: 'first' }] });
          await assert.rejects(
            client.createClient({ url: api, token: 'a.b.c' }).query(FIRST),
            client.CosmicClientError,
          );
          assert.match((await (await get('/schema?format=openapi')).json()).openapi, /^3\.1/);
          assert.match(await (await get('/studio/')).text(), /<script/);
          assert.match(await gateway.metrics(), /^cosmicql_/m);
        } finally {
          server.close().closeAllConnections();
        }
      }),

    'answers Web requests, live reads too': () =>
      withGateway(SIGNED_IN, async (gateway) => {
        const handle = gateway.fetchHandler({ path: '/api' });
        const post = (headers) =>
          handle(
            new Request('http://localhost/api', {
              method: 'POST',
              headers: { 'Content-Type': 'application/json', ...headers },
              body: JSON.stringify(FIRST),
            }),
          );
        const signedIn = { Authorization: `Bearer ${tokenOf({ sub: '7' })}` };
        same(await (await post(signedIn)).json(), { task: [{ name: 'first' }] });
        assert.equal((await post({ Authorization: 'Bearer a.b.c' })).status, 401);
        let events = '';
        for await (const bytes of (await post({ ...signedIn, Accept: 'text/event-stream' })).body)
          if ((events += Buffer.from(bytes)).includes('}\n\n')) break;
        assert.match(events, /event: result\ndata: {"task":\[{"name":"first"}]}/);
      }),

    'takes a Knex configuration': () =>
      withGateway({ database: knexConfigOf(url) }, async (gateway) => {
        same(await gateway.execute(FIRST), { task: [{ name: 'first' }] });
      }),

    "writes inside the caller's transaction": () =>
      withKnex(async (gateway, database) => {
        const names = (source) => source('task').where('name', 'like', 'in %').orderBy('id').pluck('name');
        const transaction = await database.transaction();
        try {
          await transaction('task').insert({ name: 'in knex' });
          const theirs = { task: { include: ['name'], where: { name: 'in knex' } } };
          same(await gateway.execute(theirs, { transaction }), { task: [{ name: 'in knex' }] });
          await assert.rejects(gateway.execute({ task: { add: { id: 1, name: 'in vain' } } }, { transaction }), {
            code: 'conflict',
          });
          await gateway.execute({ task: { add: { name: 'in option' } } }, { transaction });
          await withGateway({ database: transaction }, (inner) => inner.execute({ task: { add: { name: 'in own' } } }));
          same(await names(transaction), ['in knex', 'in option', 'in own']);
        } finally {
          await transaction.rollback();
        }
        same(await names(database), []);
      }),

    "emits Knex's events": () =>
      withKnex(async (gateway, database) => {
        const heard = [];
        database.on('query', ({ sql }) => heard.push(`query ${sql}`));
        database.on('query-response', (_, { sql }) => heard.push(`response ${sql}`));
        database.on('query-error', (_, { sql }) => heard.push(`error ${sql}`));
        await gateway.execute(FIRST);
        await assert.rejects(gateway.execute({ task: { add: { id: 1, name: 'again' } } }), CosmicError);
        for (const event of [/^query select .*task/im, /^response select .*task/im, /^error .*insert .*task/im])
          assert.match(heard.join('\n'), event);
      }),
  };

  const onSqlite = {
    // The gateway does without that process if it cannot start, so the answer alone would not tell.
    'runs SQL in a process of its own': () =>
      withGateway({ queries: { two: { sql: 'select 2 as two', single: true } } }, async (gateway) => {
        const started = [];
        const note = (message) => started.push(message.process);
        channels.subscribe('child_process', note);
        same(await gateway.execute({ '@two': {} }), { two: { two: 2 } });
        channels.unsubscribe('child_process', note);
        same(
          started.map((child) => child.connected),
          [true],
        );
      }),
  };

  return Object.entries({ ...stops, ...(url.startsWith('sqlite:') && onSqlite) });
};

/** For a project without a test runner. */
exports.takeTour = async (packages) => {
  for (const [name, stop] of exports.stopsOf(packages)) {
    console.log(name);
    await stop();
  }
  console.log('The tour is over.');
};
