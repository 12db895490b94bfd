import type { TableAccess } from '../../access/view.js';
import { type Column, maySelect } from '../../catalog/catalog.js';
import { toChildren } from '../../catalog/relations.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { Steps } from '../../language/document.js';
import { keysOf } from '../../language/json-value.js';
import { ambiguous } from '../find-relation.js';
import type { LiftedRead } from '../lift.js';
import { shownTerm } from '../masks.js';
import type { Planner } from '../planner.js';
import { invalid, shownColumn } from '../refusals.js';
import { seenComputed } from './computed.js';
import { pathTerm, type Usage } from './paths.js';
import { aggregateTerm, hasAggregate, relatedTerm, type Term, termOf } from './terms.js';

/** Output name → what it holds, in the order of the response. */
export type Outputs = ReadonlyMap<string, Term>;

export function duplicateOutput(name: string, path: Path): CosmicError {
  return new CosmicError('duplicate_key', `Two outputs would be called ${quoted(name)}.`, {
    path,
    hint: 'Rename one with "as" or "from".',
  });
}

/** What `*` stands for. A column that the database would refuse is left out, so that it does not fail the others. */
function defaultColumns(planner: Planner, access: TableAccess, read: LiftedRead, path: Path): Column[] {
  const excluded = (read.exclude ?? []).map((name, index) =>
    seenComputed(planner, access).has(name) ? name : shownColumn(access, name, [...path, 'exclude', index]).name,
  );
  const replaced = [read.with, read.maybeWith].flatMap((relations) => keysOf(relations ?? {}));
  const leftOut = new Set([...excluded, ...replaced, read.trashed ? undefined : access.table.bin?.column.name]);
  return [...access.shown.values()].filter(
    (column) => !leftOut.has(column.name) && maySelect(access.table, [column], planner.role.databaseRole),
  );
}

export function planOutputs(planner: Planner, access: TableAccess, read: LiftedRead, path: Path): Outputs {
  const outputs = new Map<string, Term>();
  const add = (name: string, term: Term): void => {
    if (outputs.has(name)) throw duplicateOutput(name, term.path);
    outputs.set(name, term);
  };
  (read.include ?? ['*']).forEach((item, index) => {
    const place = read.include ? [...path, 'include', index] : path;
    if (item === '*')
      return defaultColumns(planner, access, read, path).forEach((column) =>
        add(column.name, shownTerm(access, column, place)),
      );
    const term = termOf(planner, access, item, place);
    const name = typeof item === 'object' && typeof item.as === 'string' ? item.as : term.name;
    if (!name && term.kind !== 'column')
      throw invalid('This output has no name of its own.', place, 'Give it one with "as".');
    add(name, term);
  });
  return outputs;
}

const asOutput: Usage = ({ relation }) => ({ maybeWith: { [relation]: {} } });

/** Resolves a name in `order`, `groupBy` or `having`. If an output and a column share the name, the output wins. */
export function termNamed(
  planner: Planner,
  access: TableAccess,
  outputs: Outputs,
  name: Steps,
  path: Path,
  usage = asOutput,
): Term {
  const output = typeof name === 'string' ? outputs.get(name) : undefined;
  if (output) return output.kind === 'column' ? { ...output, path } : output;
  return pathTerm(planner, access, name, path, usage, outputs.keys());
}

export function groupTerms(
  planner: Planner,
  access: TableAccess,
  outputs: Outputs,
  names: readonly string[],
  path: Path,
): Term[] {
  const plain = new Map([...outputs].filter(([name, term]) => !hasAggregate(term) || !access.shown.has(name)));
  return names.map((name, index) => {
    const term = termNamed(planner, access, plain, name, [...path, index]);
    if (hasAggregate(term)) throw invalid('Rows cannot be grouped by an aggregate.', [...path, index]);
    return term;
  });
}

/**
 * Implements an oddity of the CosmicQL standard: counting the primary key while grouping by it gives the number of rows
 * that refer to each row, and not 1. Such a count is rewritten to a count over the referring relation.
 */
export function countingReferences(
  planner: Planner,
  access: TableAccess,
  outputs: Outputs,
  groups: readonly Term[],
): Outputs {
  const { table } = access;
  const isKey = (term: Term | undefined): boolean =>
    term?.kind === 'column' && table.key.length === 1 && term.column === table.key[0];
  if (!groups.length || !groups.every(isKey) || table.keyStandsIn) return outputs;
  const { view } = planner;
  const referring = table.referencedBy
    .filter((key) => key.columns.every((column) => view.accessTo(key.table)?.shown.has(column.name)))
    .map(toChildren);

  const rewrite = (term: Term): Term => {
    const [relation, ...others] = referring;
    if (term.kind !== 'aggregate' || term.aggregate !== 'count' || !isKey(term.of) || term.where || !relation)
      return term;
    if (others.length)
      throw ambiguous(
        planner,
        access,
        'foreign keys that refer to it: say with "of" which rows to count',
        referring,
        term.path,
      );
    return relatedTerm(relation, aggregateTerm('count', undefined, term.path), undefined, term.path);
  };
  return new Map([...outputs].map(([name, term]) => [name, rewrite(term)]));
}
