import { GRANTED_ACTIONS, type Role, type TableAccess } from '../access/view.js';
import { inConfiguration } from '../catalog/look-up.js';
import { CosmicError, quoted, SetupError, withHint } from '../errors.js';
import { checkPart } from '../language/check-document.js';
import { isUnmasked } from './masks.js';
import { openTable } from './open-table.js';
import { bindInputs, Planner, type PlanSettings } from './planner.js';
import { computedTerm } from './read/computed.js';
import { outputOf } from './read/output-values.js';
import { tableScope } from './scope.js';
import { type RequestInput, UNKNOWN_CLAIMS } from './slots.js';
import { Tally } from './tally.js';
import type { WritePlanning, WriteSettings } from './write/planning.js';
import { checkStamp } from './write/stamps.js';
import { setValues } from './write/values.js';

const NO_CALLER: RequestInput = {
  values: [],
  claims: UNKNOWN_CLAIMS,
  nowMs: Date.now(),
  resolve: (reference) => reference,
};

function planningFor(planner: Planner, writeSettings: WriteSettings): WritePlanning {
  return {
    planner,
    request: NO_CALLER,
    tally: new Tally(planner.role.limits),
    failures: [],
    doubts: [],
    ...writeSettings,
  };
}

/** Converts each stamp once, so that one which its column cannot hold fails at start-up. */
export function checkStamps(settings: PlanSettings, writeSettings: WriteSettings, owner: Role): void {
  const planning = planningFor(new Planner(settings, owner), writeSettings);
  for (const table of owner.view.catalog.tables.values()) {
    for (const [column, stamp] of Object.values(table.stamps).flatMap((stamps) => [...stamps])) {
      try {
        checkStamp(planning, table, column, stamp);
      } catch (error) {
        if (!(error instanceof CosmicError)) throw error;
        const place = `This does not fit ${quoted(`${table.name}.${column.name}`)}.`;
        throw new SetupError(withHint(`${place} ${error.message}`, error.hint), stamp.path);
      }
    }
  }
}

/** Plans each computed column once, with the whole catalog in view. What a role then cannot plan is hidden from it. */
export function checkComputed(settings: PlanSettings, owner: Role): void {
  const all = [...owner.view.tables.values()].flatMap((access) =>
    [...access.computed.values()].map((computed) => ({ access, computed })),
  );
  inConfiguration([], () => {
    for (const { computed } of all)
      if (computed.kind === 'expression') checkPart('inner', computed.expression, computed.path);
    for (const { access, computed } of all) {
      const planner = new Planner(settings, owner);
      const term = computedTerm(planner, access, computed.name, []);
      if (term) outputOf(planner, tableScope(access, planner.alias()), term);
      bindInputs(planner.inputs, NO_CALLER);
    }
  });
}

function checkMasks(settings: PlanSettings, role: Role, access: TableAccess): void {
  for (const mask of access.masks.values()) {
    const planner = new Planner(settings, role);
    inConfiguration([], () => {
      checkPart('where', mask.where, mask.path);
      isUnmasked(planner, tableScope(access, planner.alias()), mask);
      bindInputs(planner.inputs, NO_CALLER);
    });
  }
}

/** Plans each of a role's row rules, masks and `set` values once, so that a mistake fails at start-up, not in a request. */
export function checkRules(settings: PlanSettings, writeSettings: WriteSettings, role: Role): void {
  for (const access of role.view.tables.values()) {
    checkMasks(settings, role, access);
    for (const action of GRANTED_ACTIONS) {
      const grant = access.grants[action];
      if (!grant || (!grant.rules.length && !grant.set.size)) continue;
      const planner = new Planner(settings, role);
      inConfiguration([], () => {
        for (const rule of grant.rules) checkPart('where', rule.where, rule.path);
        openTable(planner, access, [], { actions: [action] });
        bindInputs(planner.inputs, NO_CALLER);
      });
      if (action !== 'add' && action !== 'fix') continue;
      const planning = planningFor(planner, writeSettings);
      inConfiguration([...grant.path, 'set'], () => setValues(planning, access, action, []));
    }
  }
}
