import { operationFor } from '../contestants/contestant.js';
import { median, range } from '../lists.js';
import type { Workload, WorkloadName } from '../workloads.js';
import { checkWorkload, type RequestMaker } from './check.js';
import { send } from './client.js';
import type { Server } from './server.js';
import { prepareLoad, type Load } from './wrk.js';

/** Fewer would make a poor median, however short the measurement is. */
const FEWEST_TIMED_REQUESTS = 3;

/** The figures of one round. */
export interface Sample {
  /** Requests per second. */
  readonly rate: number;
  /** The server's CPU time per request. */
  readonly cpuMicroseconds: number;
}

/** One server at one workload, ready to be measured. */
export interface Cell {
  readonly name: string;
  /** Checks the server's answers first, so that a wrong answer is never measured. */
  warmUp(seconds: number): Promise<void>;
  measure(seconds: number, round: number): Promise<Sample>;
}

function createCell<Name extends WorkloadName>(
  label: string,
  server: Server,
  workload: Workload<Name>,
  requestOf: RequestMaker<Name>,
  load: Load,
): Cell {
  const name = `${label}-${server.database.engine}-${workload.name}-${server.contestant.name}`;
  const resetTable = async (): Promise<void> => {
    if (workload.saleTable) await server.database.resetSales(workload.saleTable.before);
  };
  return {
    name,

    async warmUp(seconds) {
      await checkWorkload(server, workload, requestOf);
      await resetTable();
      await load(seconds);
    },

    async measure(seconds, round) {
      await resetTable();
      return server.profiled(`${name}-${round}`, async () => {
        const before = server.cpuMicroseconds();
        const { count, rate } = await load(seconds);
        return { rate, cpuMicroseconds: (server.cpuMicroseconds() - before) / count };
      });
    },
  };
}

/** Sends over many connections at once, through wrk. */
export function throughputCell<Name extends WorkloadName>(
  label: string,
  server: Server,
  workload: Workload<Name>,
  requestOf: RequestMaker<Name> = operationFor(server.contestant, workload).request,
): Cell {
  const requests = range(workload.variants, (n) => requestOf(workload.values(n), n));
  const load = prepareLoad(server, requests, operationFor(server.contestant, workload).connections);
  return createCell(label, server, workload, requestOf, load);
}

/** Does one piece of work after another. `prepare` is not timed. The rate is the inverse of the median time. */
export function oneAtATime(prepare: () => () => Promise<unknown>): Load {
  return async (seconds) => {
    const times: number[] = [];
    const deadline = performance.now() + seconds * 1000;
    while (times.length < FEWEST_TIMED_REQUESTS || performance.now() < deadline) {
      const work = prepare();
      const began = performance.now();
      await work();
      times.push(performance.now() - began);
    }
    return { count: times.length, rate: 1000 / median(times) };
  };
}

/** Sends one request at a time, each with values of its own. */
export function latencyCell(label: string, server: Server, workload: Workload): Cell {
  const requestOf = operationFor(server.contestant, workload).request;
  let next = 0;
  const load = oneAtATime(() => {
    const request = requestOf(workload.values(next++));
    return () => send(server, request);
  });
  return createCell(label, server, workload, requestOf, load);
}
