import { quoted, SetupError } from '../errors.js';
import { isObject } from '../language/json-value.js';
import type { SqlComputedConfig, TableConfig } from '../settings.js';
import type { DraftTable } from './draft-table.js';

const isSql = (definition: unknown): definition is SqlComputedConfig =>
  isObject(definition) && Object.hasOwn(definition, 'sql');

/** What each one says is checked when the roles are, since that takes the planner. */
export function declareComputed(table: DraftTable, definitions: NonNullable<TableConfig['computed']>): void {
  for (const [name, definition] of Object.entries(definitions)) {
    const path = ['tables', table.name, 'computed', name];
    if (table.columns.has(name)) throw new SetupError(`${quoted(table.name)} has a column of this name.`, path);
    if (/^(or|true|\*|)$|^\$/.test(name)) throw new SetupError('The language keeps this name for itself.', path);
    table.computed.set(
      name,
      isSql(definition)
        ? { kind: 'sql', name, sql: definition.sql, type: { kind: definition.type }, path }
        : { kind: 'expression', name, expression: definition, path },
    );
  }
}
