import type { TableAccess } from '../../access/view.js';
import { findRows, type StoredRow } from '../../actions/rows/find-rows.js';
import type { WriteRun } from '../../actions/rows/write-run.js';
import type { MatchKey, Table } from '../../catalog/catalog.js';
import type { Tuple } from '../../dialects/syntax.js';
import { bindInputs, Planner } from '../../plan/planner.js';
import { PENDING } from '../../plan/slots.js';
import { byMatchKey, finderOf, openWhole } from '../../plan/write/finders.js';
import { storedToJson } from '../../values/codec.js';
import type { Model } from '../model.js';

const IGNORES_CASE = /^nocase$|(?<!turkish|_tr_\w*)_ci$/i;

/**
 * Answers a function that gives equal text for values which the key surely takes for equal, whether they were given or
 * fetched. A collation may take more for equal.
 */
export function valueIdentity({ columns, lowered }: MatchKey): (tuple: Tuple) => string {
  const spellers = columns.map((column) => {
    const { kind, collation = '', sqlType } = column.type;
    const isCaseless =
      lowered?.includes(column) || (kind === 'text' && IGNORES_CASE.test(collation)) || sqlType === 'citext';
    return (value: Tuple[number] | undefined): string => {
      const text = storedToJson(column.codec, value);
      return isCaseless ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text;
    };
  });
  const [only] = spellers;
  if (only && spellers.length === 1) return ([value]) => only(value);
  return (tuple) => spellers.map((spell, index) => spell(tuple[index])).join();
}

/** The stored rows that have these values in a key, whatever the role may see. It also fetches the key's columns. */
export function findHolders(
  run: WriteRun,
  { planSettings, owner }: Model,
  table: Table,
  key: MatchKey,
  tuples: readonly Tuple[],
): Promise<StoredRow[]> {
  const planner = new Planner(planSettings, { ...owner, limits: run.tally.limits, databaseRole: run.databaseRole });
  const whole = openWhole(planner, owner.view.accessTo(table) as TableAccess, []);
  const finder = finderOf(planner, byMatchKey(planner, whole, key), 'none', key.columns);
  const { inputs } = bindInputs(planner.inputs, { values: [], claims: {}, nowMs: Date.now(), resolve: () => PENDING });
  return findRows({ ...run, inputs }, finder, tuples);
}
