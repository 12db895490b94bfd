// For the studio and the react-admin provider, which write to several tables in one document.
import type { TableDescription } from '../description.js';

/**
 * Sorts each table after the tables that refer to it, so that no foreign key blocks a delete, and no row is deleted
 * uncounted by a cascade.
 */
export function childrenFirst(tables: readonly TableDescription[]): TableDescription[] {
  const [seen, ordered] = [new Set<TableDescription>(), [] as TableDescription[]];
  function visit(table: TableDescription): void {
    if (seen.has(table)) return;
    seen.add(table);
    const children = table.relations.filter(
      ({ on, many }) => on && (many || String(Object.values(on)) === String(table.key)),
    );
    tables.filter(({ name }) => children.some((relation) => relation.table === name)).forEach(visit);
    ordered.push(table);
  }
  tables.forEach(visit);
  return ordered;
}
