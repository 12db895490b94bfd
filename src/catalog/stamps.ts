// Gives each table the stamps of the configuration: values that an application's own code would have written.
import { SetupError } from '../errors.js';
import { ownValue } from '../language/json-value.js';
import type { Config, StampedAction, StampsConfig } from '../settings.js';
import { type Column, type Stamp, type Table, takesWrites } from './catalog.js';
import type { DraftTable } from './draft-table.js';
import { lookUp } from './look-up.js';

const STAMPED_ACTIONS: readonly StampedAction[] = ['add', 'fix', 'trash', 'restore'];

/** Why the action cannot stamp this column. */
function obstacle(table: Table, column: Column, action: StampedAction): string | undefined {
  if (column.generated) return 'The database computes this column.';
  if (action !== 'add' && table.key.includes(column)) return 'An id cannot change.';
  if (column === table.bin?.column && (action === 'fix' || action === 'trash'))
    return 'Only "add" and "restore" stamp the trash column, with a value that means live.';
  return !table.bin && (action === 'trash' || action === 'restore') ? 'The table has no bin.' : undefined;
}

function stampsFor(table: Table, action: StampedAction, general: StampsConfig, own: StampsConfig): Map<Column, Stamp> {
  const stamps = new Map<Column, Stamp>();
  for (const [name, value] of Object.entries(general[action] ?? {})) {
    const column = table.columns.get(name);
    if (column && !obstacle(table, column, action)) stamps.set(column, { value, path: ['stamps', action, name] });
  }
  for (const [name, value] of Object.entries(own[action] ?? {})) {
    const path = ['tables', table.name, 'stamps', action, name];
    const column = lookUp(table.columns, name, 'column', path);
    const reason = obstacle(table, column, action);
    if (reason) throw new SetupError(reason, path);
    stamps.set(column, { value, path });
  }
  return stamps;
}

export function attachStamps(table: DraftTable, { stamps: general = {}, tables }: Config): void {
  const own = ownValue(tables, table.name)?.stamps;
  if (own === false || !takesWrites(table)) return;
  const all = STAMPED_ACTIONS.map((action) => [action, stampsFor(table, action, general, own ?? {})] as const);
  table.stamps = Object.fromEntries(all.filter(([, stamps]) => stamps.size));
}
