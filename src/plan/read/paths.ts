// The one place where a name in a document becomes a value of a row. A path is any to-one relations, then a column or a
// computed column, and then any keys or indexes inside it.
import type { TableAccess } from '../../access/view.js';
import { isToMany, leadsToOneTable } from '../../catalog/catalog.js';
import { offeredNames } from '../../catalog/relation-names.js';
import { CosmicError, located, type Path, quoted } from '../../errors.js';
import type { Steps } from '../../language/document.js';
import { isContainer, MIXED, TEXT } from '../../values/column-type.js';
import { readText } from '../../values/texts.js';
import { findTableRelation } from '../find-relation.js';
import { shownTerm } from '../masks.js';
import type { Planner } from '../planner.js';
import { isIndexStep } from '../query.js';
import { invalid, requireGrant, unknownColumn } from '../refusals.js';
import { computedTerm, seenComputed } from './computed.js';
import type { Term } from './terms.js';

/** What to write in place of a relation that stands where a value is expected. `rest` is the path after it. */
export type Usage = (use: { relation: string; isToMany: boolean; rest?: string }) => object;

interface Walk {
  readonly planner: Planner;
  readonly path: Path;
  readonly usage: Usage;
  /** Whether the steps were split at dots, so that a name with a dot in it has come apart. */
  readonly wereSplit: boolean;
  /** Further names to suggest for the first step. */
  readonly others: Iterable<string>;
}

/** MariaDB reads no deeper JSON. */
const MOST_KEYS = 30;
/** Each may be an index or a key, and telling which doubles the SQL. */
const MOST_INDEXES = 6;
/** A relation to a table in another schema has one. */
const MOST_DOTS_IN_A_STEP = 4;

const notFound = (message: string, path: Path, hint?: string): CosmicError =>
  new CosmicError('unknown_column', message, { path, hint });

function memberTerm(of: Term, steps: readonly string[], path: Path): Term {
  if (steps.length > MOST_KEYS || steps.filter(isIndexStep).length > MOST_INDEXES)
    throw invalid(`A path takes ${MOST_KEYS} steps into JSON at most, and ${MOST_INDEXES} of them numbers.`, path);
  try {
    steps.forEach(readText);
  } catch (error) {
    throw located(error, path);
  }
  const signature = `${of.signature}${JSON.stringify(steps)}`;
  return { kind: 'member', of, steps, form: 'json', name: steps.at(-1) as string, type: MIXED, signature, path };
}

function inside(term: Term, steps: readonly string[], path: Path): Term {
  const [step] = steps;
  if (step === undefined) return term;
  const { kind, element = TEXT } = term.type;
  if (kind === 'json') return memberTerm(term, steps, path);
  if (kind !== 'array')
    throw notFound(`${quoted(term.name)} is of the type ${kind}, and has no ${quoted(step)} inside.`, path);
  if (!isIndexStep(step))
    throw notFound(`${quoted(term.name)} is an array, and has no ${quoted(step)}.`, path, 'Its items count from 0.');
  // Further numbers are further dimensions, unless the items have an inside of their own.
  const end =
    element.kind === 'json' ? 1 : steps.findIndex((each, index) => index >= MOST_INDEXES || !isIndexStep(each));
  const own = end < 0 ? steps : steps.slice(0, end);
  const base = { name: own.at(-1) as string, type: element, signature: `${term.signature}[${own.join()}]`, path };
  return inside({ kind: 'item', of: term, indexes: own.map(Number), ...base }, steps.slice(own.length), path);
}

function ownTerm({ planner, path }: Walk, access: TableAccess, name: string): Term | undefined {
  const column = access.shown.get(name);
  return column ? shownTerm(access, column, path) : computedTerm(planner, access, name, path);
}

/** People who come from other tools often put a relation where a column belongs. */
function misplacedRelation(
  { planner, path, usage }: Walk,
  { table }: TableAccess,
  name: string,
  rest: readonly string[],
  depth: number,
): CosmicError {
  const [found] = planner.view.relationsOf(table).get(name) ?? [];
  const write = (example: object): string => (depth ? '' : ` Write ${JSON.stringify(example)}.`);
  const many = found !== undefined && isToMany(found);
  const hint =
    found && leadsToOneTable(found)
      ? `${quoted(name)} is a relation${many && rest.length ? ' to many rows' : ''}.${write(usage({ relation: name, isToMany: many, rest: rest.join('.') || undefined }))}`
      : `${quoted(name)} is a relation that can only be read.${write({ maybeWith: { [name]: {} } })}`;
  return notFound(`${quoted(table.name)} has no column ${quoted([name, ...rest].join('.'))}.`, path, hint);
}

function throughRelation(walk: Walk, access: TableAccess, name: string, rest: readonly string[], depth: number): Term {
  const { planner, path } = walk;
  const choices = planner.view.relationsOf(access.table).get(name) ?? [];
  if (!rest.length || !choices.some((choice) => leadsToOneTable(choice) && !isToMany(choice)))
    throw misplacedRelation(walk, access, name, rest, depth);
  const relation = findTableRelation(planner, access, name, path);
  planner.tally?.checkRelationSteps(path, depth + 1);
  const target = planner.accessTo(relation.target);
  requireGrant(target, 'read', path);
  const of = follow(walk, target, rest, depth + 1);
  const signature = `${JSON.stringify(name)}.${of.signature}`;
  return { kind: 'parent', relation, of, name: of.name, type: of.type, signature, path };
}

function unknownStep(walk: Walk, access: TableAccess, steps: readonly string[], depth: number): CosmicError {
  const { planner, path, others } = walk;
  const [step = '', ...rest] = steps;
  const columns = [...access.shown.keys(), ...seenComputed(planner, access).keys()];
  const relations = rest.length ? offeredNames(planner.view.relationsOf(access.table)) : [];
  const error = unknownColumn(access.table, step, [...(depth ? [] : others), ...relations, ...columns], path);
  const whole = unknownColumn(access.table, steps.join('.'), columns, path);
  return error.hint === undefined && whole.hint !== undefined && walk.wereSplit ? whole : error;
}

/** The longest name wins, and of a column and a relation with one name, the one that can take the steps after it. */
function follow(walk: Walk, access: TableAccess, steps: readonly string[], depth: number): Term {
  const relations = (): ReadonlyMap<string, unknown> => walk.planner.view.relationsOf(access.table);
  const shorter = Math.min(steps.length - 1, MOST_DOTS_IN_A_STEP + 1);
  const lengths = walk.wereSplit
    ? [steps.length, ...Array.from({ length: shorter }, (_, less) => shorter - less)]
    : [1];
  for (const length of lengths) {
    const [name, rest] = [steps.slice(0, length).join('.'), steps.slice(length)];
    const term = ownTerm(walk, access, name);
    if (term && (!rest.length || isContainer(term.type) || !relations().has(name)))
      return inside(term, rest, walk.path);
    if (relations().has(name)) return throughRelation(walk, access, name, rest, depth);
  }
  throw unknownStep(walk, access, steps, depth);
}

export function pathTerm(
  planner: Planner,
  access: TableAccess,
  steps: Steps,
  path: Path,
  usage: Usage,
  others: Iterable<string> = [],
): Term {
  const wereSplit = typeof steps === 'string';
  return follow(
    { planner, path, usage, wereSplit, others },
    access,
    wereSplit ? steps.split('.') : steps.map(String),
    0,
  );
}
