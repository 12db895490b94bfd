import { setTimeout as sleep } from 'node:timers/promises';
import { withCleanup } from '../cleanup.js';
import { figure } from '../columns.js';
import { cosmicql } from '../contestants/cosmicql.js';
import { createShopDatabase, type ShopDatabase } from '../data/shop-database.js';
import { generateSales } from '../data/shop.js';
import { median, range } from '../lists.js';
import { post, send } from '../measure/client.js';
import { startServer } from '../measure/server.js';
import { subscribeToSales } from '../measure/subscribers.js';
import type { Options } from '../options.js';
import { printTable, progress, type Row } from '../report.js';
import type { Section } from './section.js';

const SUBSCRIBERS = 1000;
const WRITES_PER_ROUND = 3;
/** The gateway refreshes live reads once for writes that come close together. This pause keeps each write apart. */
const PAUSE_MS = 150;
/** Above every generated quantity, so that a subscriber's first answer is not mistaken for a write. */
const FIRST_QUANTITY = 1000;

/** The subscribers are spread over `documents` different documents, each of which watches one sale. */
async function measureDelivery(database: ShopDatabase, documents: number, options: Options): Promise<Row> {
  const name = `live-${database.engine}-${documents}`;
  progress(name);
  await database.resetSales(generateSales(0, documents));
  const server = await startServer(cosmicql, database, options, { limits: { subscriptions: SUBSCRIBERS } });
  const idleMb = server.residentMb();
  const saleIds = range(SUBSCRIBERS, (index) => (index % documents) + 1);
  const subscribers = await subscribeToSales(server, saleIds);

  const timeWrite = async (quantity: number): Promise<number> => {
    await sleep(PAUSE_MS);
    const began = performance.now();
    await Promise.all([
      subscribers.allSee(quantity),
      send(server, post('/', { sale: { fix: { quantity }, where: { true: true } } })),
    ]);
    return performance.now() - began;
  };
  // The first write is the warm-up.
  await timeWrite(FIRST_QUANTITY);
  const times: number[] = [];
  const cpuBefore = server.cpuMicroseconds();
  await server.profiled(name, async () => {
    for (let n = 1; n <= options.rounds * WRITES_PER_ROUND; n++) times.push(await timeWrite(FIRST_QUANTITY + n));
  });

  return {
    database: database.engine,
    documents: documents === 1 ? 'one, shared' : 'one each',
    'median ms': figure(median(times)),
    'longest ms': figure(Math.max(...times)),
    'CPU ms per write': figure((server.cpuMicroseconds() - cpuBefore) / 1000 / times.length),
    'MB, idle → peak': `${figure(idleMb)} → ${figure(server.peakResidentMb())}`,
  };
}

export const live: Section = {
  name: 'live',
  async run(options) {
    const rows: Row[] = [];
    for (const engine of options.engines) {
      await withCleanup(async () => {
        const database = await createShopDatabase(engine);
        for (const documents of [1, SUBSCRIBERS])
          rows.push(await withCleanup(() => measureDelivery(database, documents, options)));
      });
    }
    printTable(
      `${figure(SUBSCRIBERS)} live reads`,
      'From sending a write that changes every watched row until the last subscriber has it.',
      rows,
    );
  },
};
