import type { Catalog, Column, Computed, Table } from '../catalog/catalog.js';
import { quoted, SetupError, withHint } from '../errors.js';
import { didYouMean } from '../language/suggest.js';

export type Hideable = Table | Column | Computed;

/**
 * Resolves the top-level `hide` setting, which applies to every role. An entry hides everything that it matches: a
 * table of that name, a column of that name in any table, or one `table.column`.
 */
export function hiddenEverywhere(catalog: Catalog, entries: readonly string[]): ReadonlySet<Hideable> {
  if (!entries.length) return new Set();
  const named: [string, Hideable][] = [];
  for (const table of catalog.tables.values()) {
    named.push([table.name, table]);
    for (const column of [...table.columns.values(), ...table.computed.values()])
      named.push([column.name, column], [`${table.name}.${column.name}`, column]);
  }
  return new Set(
    entries.flatMap((entry, index) => {
      const found = named.filter(([name]) => name === entry);
      if (found.length) return found.map(([, thing]) => thing);
      const names = named.map(([name]) => name);
      throw new SetupError(withHint(`There is no table or column ${quoted(entry)}.`, didYouMean(entry, names)), [
        'hide',
        index,
      ]);
    }),
  );
}
