import { figure, rateColumns } from '../columns.js';
import { cosmicql } from '../contestants/cosmicql.js';
import { floor } from '../contestants/floor.js';
import type { Engine } from '../data/engines.js';
import { compareContestants, type Comparison } from '../measure/compare.js';
import { printTable, type Row } from '../report.js';
import type { Section } from './section.js';

function rowsOf(engine: Engine, { workload, results }: Comparison): Row[] {
  const floorResult = results.get(floor);
  return [...results].map(([contestant, result]) => {
    const row = { database: engine, workload: workload.title, server: contestant.name, ...rateColumns(result) };
    if (contestant !== cosmicql || !floorResult) return row;
    const share = result.rate / floorResult.rate;
    return { ...row, '× floor': figure(share, 2) };
  });
}

export const floors: Section = {
  name: 'floors',
  async run(options) {
    const rows: Row[] = [];
    // PostgreSQL's floor is measured with the peers.
    for (const engine of options.engines.filter((name) => name !== 'postgres')) {
      const comparisons = await compareContestants('floors', engine, options);
      rows.push(...comparisons.flatMap((comparison) => rowsOf(engine, comparison)));
    }
    printTable(
      'Floors, on MariaDB and SQLite',
      "Each database's floor is node:http, the driver and hand-written prepared statements that give the same JSON.",
      rows,
    );
  },
};
