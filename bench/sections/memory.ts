import { setTimeout as sleep } from 'node:timers/promises';
import { withCleanup } from '../cleanup.js';
import { figure } from '../columns.js';
import { canRun, operationFor, type Contestant } from '../contestants/contestant.js';
import { cosmicql } from '../contestants/cosmicql.js';
import { chosenContestants } from '../contestants/index.js';
import { createShopDatabase, type ShopDatabase } from '../data/shop-database.js';
import { itemAt, range } from '../lists.js';
import { throughputCell } from '../measure/cells.js';
import { post, send, type HttpRequest } from '../measure/client.js';
import { startServer } from '../measure/server.js';
import type { Options } from '../options.js';
import { printTable, progress, reportFailure, type Row } from '../report.js';
import { COMPARED_WORKLOADS, W1, chosenWorkloads } from '../workloads.js';
import type { Section } from './section.js';

const SETTLING_MS = 500;
const SHAPE_SENDERS = 4;
const OPERATORS = ['=', '!=', '<', '<=', '>', '>='];
const FILTERED_COLUMNS = ['milliseconds', 'price', 'seller', 'album_id', 'genre_id', 'format_id'];

async function measureUnderLoad(contestant: Contestant, database: ShopDatabase, options: Options): Promise<Row> {
  const server = await startServer(contestant, database, options);
  progress(`memory-${database.engine}-${contestant.name}`);
  await send(server, operationFor(contestant, W1).request(W1.values(0)));
  await sleep(SETTLING_MS);
  const row: Row = { database: database.engine, server: contestant.name, idle: figure(server.residentMb()) };

  for (const workload of chosenWorkloads(COMPARED_WORKLOADS, options).filter((each) => canRun(contestant, each))) {
    server.resetPeak();
    await throughputCell('memory', server, workload).warmUp(options.seconds);
    row[workload.name] = figure(server.peakResidentMb());
  }
  return row;
}

/**
 * A read that misses the plan cache, because `n` is in the name of an output. The digits of `n` in base 6 choose the
 * operators of six conditions, so that the first 6^6 reads miss the cache of prepared statements too.
 */
function readOfNewShape(n: number): HttpRequest {
  const operatorAt = (place: number): string =>
    itemAt(OPERATORS, Math.floor(n / OPERATORS.length ** place) % OPERATORS.length);
  const conditions = Object.fromEntries(FILTERED_COLUMNS.map((column, place) => [column, [operatorAt(place), 3]]));
  return post('/', {
    track: {
      include: ['id', { column: 'name', as: `name${n}` }],
      where: { ...W1.values(n), ...conditions },
      maybeWith: { album: { include: ['title'] } },
    },
  });
}

async function measureUnderNewShapes(database: ShopDatabase, options: Options): Promise<Row> {
  const server = await startServer(cosmicql, database, options);
  progress(`memory-${database.engine}-shapes`);
  let sent = 0;
  const peaks: number[] = [];
  for (let quarter = 1; quarter <= 4; quarter++) {
    const deadline = performance.now() + options.seconds * 2000;
    const keepSending = async (): Promise<void> => {
      while (performance.now() < deadline) await send(server, readOfNewShape(sent++));
    };
    server.resetPeak();
    await server.profiled(`memory-${database.engine}-shapes-${quarter}`, () =>
      Promise.all(range(SHAPE_SENDERS, keepSending)),
    );
    peaks.push(server.peakResidentMb());
  }
  const growth = itemAt(peaks, 3) / itemAt(peaks, 2);
  return {
    database: database.engine,
    shapes: figure(sent),
    'peak MB in each quarter': peaks.map((peak) => figure(peak)).join(', '),
    'last ÷ third': figure(growth, 2),
  };
}

async function run(options: Options): Promise<void> {
  const loadRows: Row[] = [];
  const shapeRows: Row[] = [];
  for (const engine of options.engines) {
    await withCleanup(async () => {
      const database = await createShopDatabase(engine);
      for (const contestant of chosenContestants(engine, options)) {
        try {
          loadRows.push(await withCleanup(() => measureUnderLoad(contestant, database, options)));
        } catch (error) {
          reportFailure(`memory-${engine}-${contestant.name}`, error);
        }
      }
      if (options.contestants.includes(cosmicql.name)) shapeRows.push(await measureUnderNewShapes(database, options));
    });
  }
  printTable(
    'Memory',
    'Resident MB after the first answer, and then the peak during each workload, one after the other in the same process.',
    loadRows,
  );
  printTable(
    'Memory under ever-new shapes',
    'No two documents have the same shape, so each needs a new plan.',
    shapeRows,
  );
}

export const memory: Section = { name: 'memory', run };
