import { withCleanup } from '../cleanup.js';
import { figure } from '../columns.js';
import { operationFor } from '../contestants/contestant.js';
import { cosmicql } from '../contestants/cosmicql.js';
import type { Engine } from '../data/engines.js';
import { createShopDatabase, type ShopDatabase } from '../data/shop-database.js';
import { TABLES } from '../data/shop.js';
import { median } from '../lists.js';
import { checkAnswer } from '../measure/check.js';
import { startServer } from '../measure/server.js';
import type { Options } from '../options.js';
import { printTable, progress, type Row } from '../report.js';
import { W1 } from '../workloads.js';
import type { Section } from './section.js';

const TABLE_COUNTS = [Object.keys(TABLES).length, 1000];

/** What a server has used by the time of its first answer. */
interface StartCost {
  readonly ms: number;
  readonly cpuMs: number;
  readonly residentMb: number;
}

async function measureStart(database: ShopDatabase, options: Options): Promise<StartCost> {
  const values = W1.values(0);
  const server = await startServer(cosmicql, database, options);
  await checkAnswer(server, W1, operationFor(cosmicql, W1).request(values), W1.expectedAnswer(values, database.shop));
  return {
    ms: performance.now() - server.spawnedAt,
    cpuMs: server.cpuMicroseconds() / 1000,
    residentMb: server.residentMb(),
  };
}

async function rowsOn(engine: Engine, options: Options): Promise<Row[]> {
  const database = await createShopDatabase(engine);
  const rows: Row[] = [];
  for (const tables of TABLE_COUNTS) {
    progress(`start-${engine}-${tables}`);
    await database.addTablesUpTo(tables);
    const costs: StartCost[] = [];
    while (costs.length < options.rounds) costs.push(await withCleanup(() => measureStart(database, options)));
    const medianOf = (key: keyof StartCost): number => median(costs.map((cost) => cost[key]));
    rows.push({
      database: engine,
      tables: figure(tables),
      ms: figure(medianOf('ms')),
      'CPU ms': figure(medianOf('cpuMs')),
      MB: figure(medianOf('residentMb')),
    });
  }
  return rows;
}

export const start: Section = {
  name: 'start',
  async run(options) {
    const rows: Row[] = [];
    for (const engine of options.engines) rows.push(...(await withCleanup(() => rowsOn(engine, options))));
    printTable('Start', 'From spawning `cosmicql serve` until it has answered W1.', rows);
  },
};
