import type { Served } from '../data/scratch.js';
import type { HttpRequest } from '../measure/client.js';
import type { Options } from '../options.js';
import type { Values, Workload, WorkloadName } from '../workloads.js';

/** How one server is asked to do one workload. */
export interface Operation<Name extends WorkloadName> {
  readonly request: (values: Values[Name]) => HttpRequest;
  /** Takes the data out of the parsed response, so that it can be compared with the workload's expected answer. */
  readonly unwrap: (body: unknown) => unknown;
  /** For a server that cannot bear wrk's usual number of connections. */
  readonly connections?: number;
}

export type Operations<Names extends WorkloadName> = { readonly [Name in Names]: Operation<Name> };

/** A server to measure. */
export interface Contestant {
  readonly name: string;
  /** Another project's server. Peers are measured on PostgreSQL only. */
  readonly isPeer?: boolean;
  /** The script that serves `database`, and its arguments. It must print "listening on" and its URL. */
  readonly nodeArguments: (database: Served, options: Options) => string[];
  /** A workload that the server cannot do in one request is left out. */
  readonly operations: Partial<Operations<WorkloadName>>;
}

export function canRun(contestant: Contestant, workload: Workload): boolean {
  return workload.name in contestant.operations;
}

export function operationFor<Name extends WorkloadName>(
  contestant: Contestant,
  workload: Workload<Name>,
): Operation<Name> {
  const operation = contestant.operations[workload.name];
  if (!operation) throw new Error(`${contestant.name} cannot run ${workload.name}.`);
  return operation;
}
