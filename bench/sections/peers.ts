import { figure, rateColumns } from '../columns.js';
import { operationFor } from '../contestants/contestant.js';
import { cosmicql } from '../contestants/cosmicql.js';
import { floor } from '../contestants/floor.js';
import { compareContestants, type Comparison } from '../measure/compare.js';
import { printTable, type Row } from '../report.js';
import type { Section } from './section.js';

function rowsOf({ workload, results }: Comparison): Row[] {
  const floorResult = results.get(floor);
  const peerRates = [...results].filter(([{ isPeer }]) => isPeer).map(([, { rate }]) => rate);
  return [...results].map(([contestant, result]) => {
    const { connections } = operationFor(contestant, workload);
    const row = {
      workload: workload.title,
      server: connections ? `${contestant.name} (${connections} connection)` : contestant.name,
      ...rateColumns(result),
      ...(floorResult && { '× floor': figure(result.rate / floorResult.rate, 2) }),
    };
    if (contestant !== cosmicql || !peerRates.length) return row;
    const lead = result.rate / Math.max(...peerRates);
    return { ...row, '× best peer': figure(lead, 2) };
  });
}

export const peers: Section = {
  name: 'peers',
  async run(options) {
    if (!options.engines.includes('postgres')) return;
    printTable(
      'Peers, on PostgreSQL',
      'The floor is node:http and one hand-written prepared statement that builds the JSON in the database.',
      (await compareContestants('peers', 'postgres', options)).flatMap(rowsOf),
    );
  },
};
