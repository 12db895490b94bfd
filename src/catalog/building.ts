// What the parts that build a catalog share.
import type { Config } from '../settings.js';
import { codecFor } from '../values/codec-for.js';
import type { ValueContext } from '../values/codec.js';
import type { Column } from './catalog.js';
import type { DraftTable } from './draft-table.js';
import { byName, type Rename } from './naming.js';
import type { StoredColumn } from './stored-schema.js';

export interface Build {
  readonly naming: Config['naming'];
  readonly rename: Rename;
  readonly values: ValueContext;
}

/** The database's tables and views, by `placeOf`. */
export type Places = ReadonlyMap<string, DraftTable>;

export const placeOf = ({ schema, name }: { schema?: string; name: string }): string => JSON.stringify([schema, name]);

export function columnsFrom(
  stored: readonly StoredColumn[],
  owner: string,
  { rename, values }: Build,
): Map<string, Column> {
  const columns = stored.map((column) => ({
    ...column,
    name: rename(column.name),
    sqlName: column.name,
    codec: codecFor(column.type, values),
  }));
  return byName(columns, `columns of ${owner}`);
}
