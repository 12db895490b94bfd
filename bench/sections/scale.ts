import { withCleanup } from '../cleanup.js';
import { figure } from '../columns.js';
import { cosmicql } from '../contestants/cosmicql.js';
import { createShopDatabase, type ShopDatabase } from '../data/shop-database.js';
import { latencyCell } from '../measure/cells.js';
import { interleave } from '../measure/interleave.js';
import { startServer } from '../measure/server.js';
import type { Options } from '../options.js';
import { printTable, type Row } from '../report.js';
import { BATCH_ROWS, W4, W5, addRows, chosenWorkloads, type Workload } from '../workloads.js';
import type { Section } from './section.js';

const SCALE = 10;
/** Related rows count towards `rowsReturned`, which takes the larger W4 past the default limit. */
const CONFIG = { limits: { rowsReturned: 1_000_000 } };

interface Databases {
  readonly small: ShopDatabase;
  readonly large: ShopDatabase;
}

async function measureGrowth(workload: Workload, databases: Databases, options: Options): Promise<Row> {
  const smallServer = await startServer(cosmicql, databases.small, options, CONFIG);
  const largeServer = await startServer(cosmicql, databases.large, options, CONFIG);
  const [smallIdle, largeIdle] = [smallServer.residentMb(), largeServer.residentMb()];
  // W4 reads every track, so it grows with the database. W5 needs a larger batch.
  const largeWorkload = workload === W5 ? addRows(BATCH_ROWS * SCALE) : workload;
  const smallCell = latencyCell('scale-1', smallServer, workload);
  const largeCell = latencyCell(`scale-${SCALE}`, largeServer, largeWorkload);
  const measurementOf = await interleave([smallCell, largeCell], { ...options, seconds: options.seconds / 2 });

  const [small, large] = [measurementOf(smallCell), measurementOf(largeCell)];
  const [smallRise, largeRise] = [smallServer.peakResidentMb() - smallIdle, largeServer.peakResidentMb() - largeIdle];
  const [timeGrowth, memoryGrowth] = [large.ms / small.ms, largeRise / smallRise];
  return {
    database: databases.small.engine,
    workload: workload.title,
    ms: `${figure(small.ms, 1)} → ${figure(large.ms, 1)}`,
    'CPU µs': `${figure(small.cpuMicroseconds)} → ${figure(large.cpuMicroseconds)}`,
    'MB above idle': `${figure(smallRise)} → ${figure(largeRise)}`,
    '× time': figure(timeGrowth, 1),
    '× memory': figure(memoryGrowth, 1),
  };
}

export const scale: Section = {
  name: 'scale',
  async run(options) {
    const workloads = chosenWorkloads<'W4' | 'W5'>([W4, W5], options);
    if (!workloads.length) return;
    const rows: Row[] = [];
    for (const engine of options.engines) {
      await withCleanup(async () => {
        const databases = { small: await createShopDatabase(engine), large: await createShopDatabase(engine, SCALE) };
        for (const workload of workloads)
          rows.push(await withCleanup(() => measureGrowth(workload, databases, options)));
      });
    }
    printTable(
      'Ten times the rows',
      'One request at a time, in rounds of half the usual length, on a new server for each size, with `rowsReturned` raised. Memory is its peak resident size.',
      rows,
    );
  },
};
