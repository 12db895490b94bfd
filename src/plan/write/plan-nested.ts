// Writes under a relation's name in a row. Each verb of each relation becomes one batch, however many rows hold it.
import type { TableAccess } from '../../access/view.js';
import { isSameRoute, isToMany, leadsToOneTable, type Relation } from '../../catalog/catalog.js';
import { junctionsNamed } from '../../catalog/relations.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { isList, isObject, type JsonObject, keysOf } from '../../language/json-value.js';
import { NESTED_VERBS, type NestedVerb } from '../../language/keys.js';
import { didYouMean } from '../../language/suggest.js';
import { parentColumns } from '../reach.js';
import { invalid, unsupported } from '../refusals.js';
import { operandOf, PENDING } from '../slots.js';
import { allOf, holderOf } from './link-columns.js';
import { checkLinkGrants } from './link-grants.js';
import { type Given, itemsOf } from './parse-rows.js';
import { fillIn, type Site } from './plan-changes.js';
import { checkNullable, planBatch, planSet } from './plan-verbs.js';
import type { WritePlanning } from './planning.js';
import { resolved } from './values.js';
import type { GivenRow, NestedWrite, WritableRelation } from './write-plan.js';

/** A relation that was read may be a slice of its rows, so sending it back says too little. */
function hintToSet(relation: Relation): string {
  return isToMany(relation)
    ? 'To make some rows the whole relation, write {"set": [their ids]}.'
    : 'To choose the related row, write {"set": its id}, or {"set": null} for none.';
}

function checkVerbs({ value, path }: Given, relation: Relation, verbs: readonly NestedVerb[]): JsonObject {
  const choices = `Here a relation takes ${verbs.map(quoted).join(', ')}. ${hintToSet(relation)}`;
  if (!isObject(value) || !keysOf(value).length)
    throw invalid('Expected an object that says what to do with the related rows.', path, choices);
  const other = keysOf(value).find((key) => !verbs.includes(key as NestedVerb));
  if (other !== undefined) {
    // The first key of a row that was read is near enough to "add" or "fix" to be taken for a slip.
    const isRow = leadsToOneTable(relation) && relation.target.columns.has(other);
    throw invalid(
      `${quoted(other)} is no nested write here.`,
      [...path, other],
      NESTED_VERBS.fix.includes(other as NestedVerb)
        ? 'It works only under "fix".'
        : ((isRow ? undefined : didYouMean(other, verbs)) ?? choices),
    );
  }
  const rival = value.set === undefined ? undefined : ['link', 'unlink'].find((verb) => value[verb] !== undefined);
  if (rival) throw invalid(`"set" and ${quoted(rival)} cannot be used together.`, [...path, rival]);
  return value;
}

/** The ids that one `set` gives. */
function idsToSet(planning: WritePlanning, relation: Relation, given: Given): Given[] {
  const { value, path } = given;
  const isReference = operandOf(value, '$ref') !== undefined;
  if (isToMany(relation) && !isList(value) && !isReference)
    throw invalid('On this relation "set" takes a list of ids.', path);
  if (!isToMany(relation) && isList(value))
    throw invalid('This relation leads to one row, so "set" takes an id or null.', path);
  return resolved(planning, value, path) === null && !isToMany(relation) ? [] : itemsOf(given);
}

/**
 * A team's one owner and its many members may both go by the name "users", which the foreign key then keeps. A list is
 * meant for the members, and must not change the owner.
 */
function refuseListForJunction(
  planning: WritePlanning,
  { table }: TableAccess,
  { path, verbs }: { readonly path: Path; readonly verbs: JsonObject },
): void {
  const name = String(path.at(-1));
  const verb = keysOf(verbs).find((key) => isList(resolved(planning, verbs[key], [...path, key])));
  if (verb === undefined || table.declaredRelations.has(name)) return;
  const [hidden] = junctionsNamed(table, name, planning.planner.view);
  if (!hidden) return;
  const junction = quoted(hidden.junction.name);
  const [longName] =
    [...planning.planner.view.relationsOf(table)].find(
      ([, [relation, ...others]]) => relation && !others.length && isSameRoute(relation, hidden),
    ) ?? [];
  const forMany = longName === undefined ? `write the rows of ${junction}` : `use ${quoted(longName)}`;
  throw new CosmicError(
    'ambiguous_relation',
    `${quoted(name)} leads to one row here, but a list may mean the many that ${junction} links.`,
    {
      path: [...path, verb],
      hint: `For the one row, give no list. For the many, ${forMany}.`,
    },
  );
}

/** Where the enclosing row holds the foreign key, marks it as pending: the one related row will supply its value. */
function reserveOwnColumns(relation: WritableRelation, batches: readonly NestedWrite[]): void {
  const rowsOf = (...verbs: NestedVerb[]): GivenRow[] =>
    batches.filter(({ verb }) => verbs.includes(verb)).flatMap(({ rows }) => rows);
  const linked = new Set<GivenRow | undefined>();
  for (const { owner, path } of rowsOf('link', 'add')) {
    if (linked.has(owner)) throw invalid('This relation leads to one row.', path);
    linked.add(owner);
  }
  for (const owner of new Set(rowsOf('link', 'add', 'unlink').map((row) => row.owner))) {
    if (owner) fillIn(owner, allOf(parentColumns(relation), PENDING));
  }
}

/** Where the enclosing row holds the foreign key, `set` is a `link`, or else empties that key. */
function asOwnKey(planning: WritePlanning, relation: WritableRelation, entry: Entry): Entry {
  const { set, ...verbs } = entry.verbs;
  if (set === undefined) return entry;
  const path = [...entry.path, 'set'];
  if (idsToSet(planning, relation, { value: set, path }).length)
    return { ...entry, verbs: { ...verbs, link: set }, isSet: true };
  checkNullable(parentColumns(relation), path);
  if (entry.owner) fillIn(entry.owner, allOf(parentColumns(relation), null));
  return { ...entry, verbs };
}

/** What one row holds under a relation's name. */
interface Entry extends Given {
  readonly verbs: JsonObject;
  /** Whether its `link` was written as `set`. */
  readonly isSet?: boolean;
}

/** The batches come in the order that they run in. */
export function planNested(
  planning: WritePlanning,
  site: Site,
  given: ReadonlyMap<Relation, readonly Given[]>,
  action: 'add' | 'fix' | 'fixOrAdd',
): NestedWrite[] {
  const verbs: readonly NestedVerb[] = NESTED_VERBS[action === 'fix' ? 'fix' : 'add'];
  const all = [...given].flatMap(([relation, entries]) => {
    const path = entries[0]?.path ?? site.path;
    planning.tally.countLevel(path, site.depth + 1);
    if (relation.kind !== 'columns' && relation.kind !== 'junction')
      throw unsupported(`A ${relation.kind} relation takes no nested write.`, path);
    let checked = entries.map((entry): Entry => ({ ...entry, verbs: checkVerbs(entry, relation, verbs) }));
    if (!isToMany(relation)) for (const entry of checked) refuseListForJunction(planning, site.access, entry);
    if (holderOf(relation) === 'own') checked = checked.map((entry) => asOwnKey(planning, relation, entry));
    const batches = verbs.flatMap((verb) => {
      const holders = checked
        .filter((entry) => entry.verbs[verb] !== undefined)
        .map(({ verbs: { [verb]: value }, path, owner, isSet }) => ({
          value,
          owner,
          path: [...path, isSet && verb === 'link' ? 'set' : verb],
        }));
      if (!holders[0]) return [];
      const items = holders.flatMap((holder) =>
        verb === 'set' ? idsToSet(planning, relation, holder) : itemsOf(holder),
      );
      const access = planning.planner.accessTo(relation.target);
      const batch = { access, path: holders[0].path, depth: site.depth + 1, planning, relation, items };
      if (verb === 'set') return planSet(batch, holders, action !== 'add');
      return items.length ? planBatch(verb, batch) : [];
    });
    for (const batch of batches) checkLinkGrants(planning.planner, site.access, batch);
    if (holderOf(relation) === 'own') reserveOwnColumns(relation, batches);
    return batches;
  });
  return all.sort((one, other) => verbs.indexOf(one.verb) - verbs.indexOf(other.verb));
}
