import { SignJWT } from 'jose';
import { createSecretKey, randomBytes } from 'node:crypto';
import { figure, rateColumns } from '../columns.js';
import { operationFor } from '../contestants/contestant.js';
import { cosmicql } from '../contestants/cosmicql.js';
import { createShopDatabase } from '../data/shop-database.js';
import { SELLERS, sellerOf } from '../data/shop.js';
import { itemAt, range } from '../lists.js';
import { throughputCell, type Cell } from '../measure/cells.js';
import { checkAnswer } from '../measure/check.js';
import { withHeaders, type HttpRequest } from '../measure/client.js';
import { interleave } from '../measure/interleave.js';
import { startServer } from '../measure/server.js';
import type { Options } from '../options.js';
import { printTable, type Row } from '../report.js';
import { W1, type Values } from '../workloads.js';
import type { Section } from './section.js';

/** More than the gateway remembers, so that it verifies each one. */
const FRESH_TOKENS = 40_000;
const ROLES = { user: { tables: { track: { where: { seller: { $claim: 'sub' } }, read: true } } } };

/** Each token has its own `jti`, so that no two are equal, even for the same seller. */
function signTokens(secret: string, count: number, sellerAt: (index: number) => number): Promise<string[]> {
  const key = createSecretKey(Buffer.from(secret));
  return Promise.all(
    range(count, (index) =>
      new SignJWT({ sub: String(sellerAt(index)), role: 'user', jti: String(index) })
        .setProtectedHeader({ alg: 'HS256' })
        .setExpirationTime('1h')
        .sign(key),
    ),
  );
}

function requestWith(token: string, values: Values['W1']): HttpRequest {
  return withHeaders(operationFor(cosmicql, W1).request(values), { Authorization: `Bearer ${token}` });
}

async function run(options: Options): Promise<void> {
  const engine = itemAt(options.engines, 0);
  const database = await createShopDatabase(engine);
  const secret = randomBytes(32).toString('hex');
  const config = { auth: { jwt: { secret } }, roles: ROLES };
  const guardedServer = await startServer(cosmicql, database, options, config);

  const sellerTokens = await signTokens(secret, SELLERS, (index) => index + 1);
  const tokenFor = (trackId: number): string => itemAt(sellerTokens, sellerOf(trackId) - 1);
  const freshTokens = await signTokens(secret, FRESH_TOKENS, (n) => sellerOf(W1.values(n).id));
  // Proves that the row rule is in force: the seller of track 2 does not see track 1.
  await checkAnswer(guardedServer, W1, requestWith(tokenFor(2), { id: 1 }), null);

  const plain = throughputCell('jwt-plain', await startServer(cosmicql, database, options), W1);
  const remembered = throughputCell('jwt', guardedServer, W1, (values) => requestWith(tokenFor(values.id), values));
  // A server of its own, or these tokens would push the remembered ones out of the cache.
  const fresh = throughputCell(
    'jwt-fresh',
    await startServer(cosmicql, database, options, config),
    { ...W1, variants: FRESH_TOKENS },
    (values, n) => requestWith(itemAt(freshTokens, n), values),
  );
  const measurementOf = await interleave([plain, remembered, fresh], { ...options, cold: true });

  const shareOfPlain = (cell: Cell): number => measurementOf(cell).rate / measurementOf(plain).rate;
  const row = (callers: string, cell: Cell): Row => ({
    callers,
    ...rateColumns(measurementOf(cell)),
    '× plain': figure(shareOfPlain(cell), 2),
  });
  printTable('A JWT and a row rule', `${W1.title} on ${engine}. Each HS256 token sees only its own seller's tracks.`, [
    row('plain: no roles', plain),
    row(`${figure(SELLERS)} tokens in turn`, remembered),
    row(`${figure(FRESH_TOKENS)} tokens in turn, too many to remember`, fresh),
  ]);
}

export const jwt: Section = { name: 'jwt', run };
