// What a role is told about the rows that are trashed or removed together, and about who trashed them.
import type { TableAccess, View } from '../access/view.js';
import {
  type Column,
  type ColumnsRelation,
  isSameRoute,
  maySelect,
  type Relation,
  type Table,
} from '../catalog/catalog.js';
import { junctionsOf } from '../catalog/relations.js';
import type { LinkDescription } from '../description.js';
import { operandOf } from '../plan/slots.js';

const unlessEmpty = <Item>(items: readonly Item[]): readonly Item[] | undefined => (items.length ? items : undefined);

/** A role that may only remove is told too, so that its delete button does not take the table for one without a bin. */
export const tellsOfBin = ({ table: { bin }, known, grants }: TableAccess): boolean =>
  bin !== undefined && (known.has(bin.column.name) || (grants.trash ?? grants.restore ?? grants.remove) !== undefined);

/**
 * Several columns may be stamped from claims. One that `fix` stamps too is an `updated_by`, and a claim other than
 * `sub` may name a tenant, so those come last.
 */
export function trashedByColumn({ table, shown }: TableAccess, databaseRole?: string): string | undefined {
  const { trash, fix } = table.stamps;
  const claimOf = (column: Column): unknown => operandOf(trash?.get(column)?.value, '$claim');
  const doubtAbout = (column: Column): number => (fix?.has(column) ? 2 : 0) + (claimOf(column) === 'sub' ? 0 : 1);
  return [...shown.values()]
    .filter((column) => claimOf(column) !== undefined && maySelect(table, [column], databaseRole))
    .sort((one, other) => doubtAbout(one) - doubtAbout(other))[0]?.name;
}

/** Two relations with a `match` may join the same columns and still lead to different rows. */
const leadsToSameRows = (cascade: ColumnsRelation, relation: Relation): boolean =>
  relation === cascade ||
  (relation.kind === 'columns' && !relation.match?.size && !cascade.match?.size && isSameRoute(relation, cascade));

/** `relations` are those that the role is told of. The configuration may know a cascade by another name. */
export function describeCascades(
  { bin }: Table,
  relations: readonly { readonly name: string; readonly relation: Relation }[],
): readonly string[] | undefined {
  const names = (bin?.cascadesTo ?? []).flatMap(
    (cascade) => relations.find(({ relation }) => leadsToSameRows(cascade, relation))?.name ?? [],
  );
  return unlessEmpty([...new Set(names)]);
}

export function describeLinks(view: View, { table, grants }: TableAccess): readonly LinkDescription[] | undefined {
  if (!grants.remove) return undefined;
  const links = junctionsOf(table)
    .filter(({ junction, near }) =>
      near.every(({ own, related }) => view.seesColumn(table, own) && view.seesColumn(junction, related)),
    )
    .map(({ junction, near }) => ({
      table: junction.name,
      on: Object.fromEntries(near.map(({ own, related }) => [related.name, own.name])),
    }));
  return unlessEmpty([...new Map(links.map((link) => [JSON.stringify(link), link])).values()]);
}
