import { jest } from '@jest/globals';
import { Session } from '../../src/database/session.js';
import { plainStatement } from '../../src/dialects/fragment.js';
import type { Engine } from '../support/databases.js';

type Run = Session['run'];
type Counter = (session: Session, run: Run, given: Parameters<Run>) => Promise<{ rows: number; result: unknown }>;

/** Of the big tables. The planner rightly reads a small one whole, as often as it likes. */
const scanned = (node: any): number =>
  (/^(book|loan)/.test(node['Relation Name'] ?? '')
    ? (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops']
    : 0) + (node.Plans ?? []).reduce((sum: number, inner: unknown) => sum + scanned(inner), 0);

const COUNTERS: Record<Engine, Counter> = {
  async postgres(_, run, [statement, bindings, options]) {
    const { rows } = await run({ ...statement, text: `explain (analyze, format json) ${statement.text}` }, bindings);
    return { rows: scanned(JSON.parse(String(rows[0][0]))[0].Plan), result: await run(statement, bindings, options) };
  },
  async mysql(_, run, given) {
    const status = plainStatement(`show session status where variable_name regexp '^Handler_(read|icp_attempts)'`);
    const reads = async () => (await run(status)).rows.reduce((sum, [, count]) => sum + Number(count), 0);
    const before = await reads();
    const result = await run(...given);
    return { rows: (await reads()) - before, result };
  },
  // The gateway's statements call random() for each row that they look at, to keep an eye on the clock now and then.
  async sqlite(session, run, given) {
    let rows = session.isAside ? Infinity : 0;
    if (!session.isAside) session['lease'].driverConnection.function('random', () => (rows++, 1));
    const result = await run(...given);
    return { rows, result };
  },
};

/** How many rows of tables and indexes the database looks at for the gateway's statements during `work`. */
export async function rowsRead(engine: Engine, work: () => Promise<unknown>) {
  const { run } = Session.prototype;
  let total = 0;
  const spy = jest.spyOn(Session.prototype, 'run').mockImplementation(async function (...given) {
    const { rows, result } = await COUNTERS[engine](this, run.bind(this), given);
    total += rows;
    return result;
  });
  await work().finally(() => spy.mockRestore());
  return total;
}
