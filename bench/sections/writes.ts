import { withCleanup } from '../cleanup.js';
import { figure } from '../columns.js';
import { cosmicql } from '../contestants/cosmicql.js';
import type { Engine } from '../data/engines.js';
import { createShopDatabase } from '../data/shop-database.js';
import { latencyCell } from '../measure/cells.js';
import { interleave } from '../measure/interleave.js';
import { startServer } from '../measure/server.js';
import type { Options } from '../options.js';
import { printTable, type Row } from '../report.js';
import { W5, WRITE_WORKLOADS, chosenWorkloads, type Workload } from '../workloads.js';
import type { Section } from './section.js';

async function rowsOn(engine: Engine, workloads: readonly Workload[], options: Options): Promise<Row[]> {
  const server = await startServer(cosmicql, await createShopDatabase(engine), options);
  const cells = new Map(workloads.map((workload) => [workload, latencyCell('writes', server, workload)]));
  const measurementOf = await interleave([...cells.values()], { ...options, seconds: options.seconds / 2 });
  const addCell = cells.get(W5);
  return [...cells].map(([workload, cell]) => {
    const { ms, cpuMicroseconds } = measurementOf(cell);
    const row = { database: engine, workload: workload.title, ms: figure(ms, 1), 'CPU µs': figure(cpuMicroseconds) };
    if (!addCell || cell === addCell) return row;
    const ratio = ms / measurementOf(addCell).ms;
    return { ...row, '× W5': figure(ratio, 2) };
  });
}

export const writes: Section = {
  name: 'writes',
  async run(options) {
    const workloads = chosenWorkloads(WRITE_WORKLOADS, options);
    if (!workloads.length) return;
    const rows: Row[] = [];
    for (const engine of options.engines) rows.push(...(await withCleanup(() => rowsOn(engine, workloads, options))));
    printTable(
      'Batches of writes',
      'One request at a time, so that none waits for a lock, in rounds of half the usual length. Every value changes each time.',
      rows,
    );
  },
};
