import type { TableAccess } from '../access/view.js';
import { isOneStatement } from '../actions/answer/opening.js';
import type { Step } from '../actions/dispatch.js';
import type { SelectStep, WriteStep } from '../actions/step.js';
import type { Path } from '../errors.js';
import { writeActionOf } from '../language/document.js';
import { writeJson } from '../language/json-value.js';
import type { WriteAction } from '../language/keys.js';
import { Lifter } from '../plan/lift.js';
import { bindInputs, Planner } from '../plan/planner.js';
import { planRead } from '../plan/read/plan-read.js';
import { checkMayWrite, unknownTable } from '../plan/refusals.js';
import type { RequestInput } from '../plan/slots.js';
import { planWrite } from '../plan/write/plan-write.js';
import type { Work } from '../turns.js';
import type { Entry, Preparation, Resolve } from './preparation.js';
import { prepareNamedQuery } from './prepare-named-query.js';

function prepareSelect(
  { model, role, tally }: Preparation,
  access: TableAccess,
  { key, operation }: Entry,
  lifter: Lifter,
  request: RequestInput,
): SelectStep {
  const lifted = lifter.read(operation, [key]);
  // A plan has slots in place of values and claims, so requests can share it. It holds the role's rules, so roles
  // cannot.
  const shape = `${role.id}${JSON.stringify(key)}${writeJson(lifted)}`;
  let plan = model.plans.get(shape);
  if (!plan) {
    const planner = new Planner(model.planSettings, role, tally);
    const level = planRead(planner, access, key, lifted, [key]);
    plan = { level, inputs: planner.inputs, usesResolvers: planner.usesResolvers };
    model.plans.set(shape, plan);
  }
  const { level, inputs, usesResolvers } = plan;
  const bindings = bindInputs(inputs, request);
  const isOneSelect = isOneStatement(model.rendering, level, bindings);
  return { action: 'select', table: access.table.name, writes: false, isOneSelect, usesResolvers, level, bindings };
}

function* prepareWrite(
  { model, role, tally, badRows }: Preparation,
  access: TableAccess,
  action: WriteAction,
  { key, operation }: Entry,
  lifter: Lifter,
  request: RequestInput,
): Work<WriteStep> {
  checkMayWrite(role, [key]);
  const lifted = lifter.write(operation, [key]);
  const planner = new Planner(model.planSettings, role, tally);
  const plan = yield* planWrite(
    { planner, request, tally, failures: [], doubts: [], badRows, ...model.writeSettings },
    access,
    key,
    action,
    lifted,
  );
  const bindings = bindInputs(planner.inputs, request);
  const { usesResolvers } = planner;
  return { table: access.table.name, writes: true, isOneSelect: false, usesResolvers, bindings, ...plan };
}

function accessNamed({ role, isStored }: Preparation, name: string, path: Path): TableAccess {
  const mayName = isStored || !role.namedOnly;
  const access = mayName ? role.view.tables.get(name) : undefined;
  if (access) return access;
  const queries = [...role.queries].map((query) => `@${query}`);
  throw unknownTable(name, [...(mayName ? role.view.tables.keys() : []), ...queries], path);
}

/** Checks and plans one key of a document: an `@query`, a write if it holds an action, and else a read. */
export function* prepareStep(preparation: Preparation, entry: Entry, resolve: Resolve): Work<Step> {
  const { caller, tally, nowMs } = preparation;
  const { key, operation } = entry;
  const [name, path] = operation.from === undefined ? [key, [key]] : [operation.from, [key, 'from']];
  const lifter = new Lifter(tally);
  const request = { values: lifter.values, claims: caller.claims, nowMs, resolve };
  if (name.startsWith('@')) return prepareNamedQuery(preparation, name.slice(1), path, entry, request);

  const access = accessNamed(preparation, name, path);
  const action = writeActionOf(operation);
  return action
    ? yield* prepareWrite(preparation, access, action, entry, lifter, request)
    : prepareSelect(preparation, access, entry, lifter, request);
}
