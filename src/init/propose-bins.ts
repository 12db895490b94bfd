// Trash columns that the gateway does not recognise by itself, and what may go with a bin.
import { AFTER_EPOCH } from '../catalog/bins.js';
import type { Column, Table } from '../catalog/catalog.js';
import { offeredNames, relationsOf } from '../catalog/relation-names.js';
import { EVERYTHING, junctionsOf } from '../catalog/relations.js';
import { meansLive } from '../plan/write/stamps.js';
import type { StampedAction } from '../settings.js';
import type { Stored } from '../values/column-type.js';
import { isUnixTime } from '../values/declared-dates.js';
import { MAYBE_TRASH, snake, TRASH_FLAG, TRASHED_AT } from './names.js';
import { ofTable, type Proposal, type Survey } from './proposal.js';

const NOW = { $now: true };
const EPOCH = '1970-01-01T00:00:00Z';

function canBeTrashTime({ type, nullable, defaultsTo }: Column): boolean {
  if (type.kind !== 'datetime' || defaultsTo?.kind === 'computed') return false;
  return nullable || defaultsTo !== undefined || isUnixTime(type.stored);
}

const stamp = (table: Table, action: StampedAction, { name }: Column, value: unknown, reason: string): Proposal => ({
  path: ofTable(table, 'stamps', action, name),
  value,
  reason,
});

function binOfTable(survey: Survey, table: Table): Proposal[] {
  const columns = [...table.columns.values()].filter((column) => !column.generated);
  const time = table.bin?.column ?? columns.find((column) => TRASHED_AT.test(snake(column)) && canBeTrashTime(column));
  const flag = columns.find((column) => TRASH_FLAG.test(snake(column)) && column.type.kind === 'boolean');
  const path = ofTable(table, 'trash', 'column');
  if (!time && !flag) {
    const maybe = columns.find(
      (column) => MAYBE_TRASH.test(snake(column)) && (column.type.kind === 'boolean' || canBeTrashTime(column)),
    );
    return maybe
      ? [{ path, value: maybe.name, reason: 'if this means that the row is deleted', isDoubtful: true }]
      : [];
  }
  const isSet = (column: Column, value: Stored): boolean =>
    value !== null &&
    !meansLive({ column, liveValues: [0n], liveBefore: AFTER_EPOCH }, JSON.parse(column.codec.toJson(value)));
  const hasFlagAlone =
    time && flag && survey.rowsOf([flag, time]).some(([own = null, at = null]) => isSet(flag, own) && !isSet(time, at));
  const column = time && !hasFlagAlone ? time : (flag as Column);
  const proposals: Proposal[] = [];
  // With `stored`, the column may be one that the gateway then finds by itself. Naming it says so to the reader.
  if (column !== table.bin?.column || isUnixTime(column.type.stored))
    proposals.push({
      path,
      value: column.name,
      reason: hasFlagAlone ? `some rows have it set without ${time?.name}` : 'by its name',
    });
  if (time && flag && column === time) {
    const reason = `goes with ${time.name}`;
    proposals.push(stamp(table, 'trash', flag, true, reason), stamp(table, 'restore', flag, false, reason));
    if (!flag.hasDefault) proposals.push(stamp(table, 'add', flag, false, reason));
  } else if (time && flag && time.nullable) {
    const reason = `goes with ${flag.name}`;
    proposals.push(stamp(table, 'trash', time, NOW, reason), stamp(table, 'restore', time, null, reason));
  }
  // An application that asks for `deleted_at = 0` would miss a null.
  const zeros = survey.valuesOf(column).filter((value) => /^(0|f|false)$/.test(String(value))).length;
  if (zeros && column.nullable && !column.hasDefault) {
    const live = column.type.kind === 'boolean' ? false : EPOCH;
    const actions: StampedAction[] = column.type.kind === 'boolean' ? ['add'] : ['add', 'restore'];
    proposals.push(
      ...actions.map((action) => stamp(table, action, column, live, 'live rows hold zero here, and not null')),
    );
  }
  return proposals;
}

export const proposeBins = (survey: Survey): Proposal[] => survey.tables.flatMap((table) => binOfTable(survey, table));

const canCascade = ({ bin, key }: Table): boolean => bin?.column.type.kind === 'datetime' && key.length > 0;

/** For tables that have their bins and relations by now. */
export function proposeBinOptions({ tables }: Survey): Proposal[] {
  const junctions = new Set(tables.flatMap(junctionsOf).map(({ junction }) => junction));
  return tables.flatMap((table): Proposal[] => {
    if (!table.bin) return [];
    const path = ofTable(table, 'trash');
    if (junctions.has(table)) return [{ path: [...path, 'unlink'], value: true, reason: 'a junction with a bin' }];
    const named = canCascade(table) ? relationsOf(table, EVERYTHING) : undefined;
    const cascade = (named ? offeredNames(named) : []).filter((name) => {
      const [relation, ...others] = named?.get(name) ?? [];
      const isChild = relation?.kind === 'columns' && relation.holder === 'related' && !others.length;
      return isChild && canCascade(relation.target) && relation.pairs.every(({ related }) => !related.nullable);
    });
    if (!cascade.length) return [];
    return [
      {
        path: [...path, 'cascade'],
        value: cascade,
        reason: 'these need their parent and have a bin, so they may go there with it',
        isDoubtful: true,
      },
      {
        path: [...path, 'sealed'],
        value: true,
        reason: 'with a cascade: no live row may come under a trashed one',
        isDoubtful: true,
      },
    ];
  });
}
