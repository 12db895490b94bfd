// A term is a parsed item of `include`, such as a column or an aggregate, before it is known whether SQL or
// JavaScript will compute it.
import type { Rule, TableAccess } from '../../access/view.js';
import {
  type Column,
  type Computed,
  isToMany,
  type ScalarFunction,
  type TableRelation,
} from '../../catalog/catalog.js';
import { type Path, quoted } from '../../errors.js';
import { type AggregateName, AGGREGATES, isAggregateName } from '../../language/aggregates.js';
import { type Included, OUTPUT_OPTIONS, SPECIAL_FUNCTIONS, type Steps, type Where } from '../../language/document.js';
import { isList, type JsonObject, keysOf, ownValue } from '../../language/json-value.js';
import {
  type CombinerName,
  isCombinerName,
  isModifierName,
  MODIFIERS,
  type UnaryName,
} from '../../language/modifiers.js';
import { didYouMean } from '../../language/suggest.js';
import {
  type ColumnType,
  DATE,
  DATETIME,
  DYNAMIC,
  FLOAT,
  INTEGER,
  isMoment,
  isNumeric,
  isOrdered,
  isTextual,
  type Stored,
  TEXT,
} from '../../values/column-type.js';
import { mayBeNumber, MEMBER_TYPES } from '../conversions.js';
import { findTableRelation } from '../find-relation.js';
import type { Planner } from '../planner.js';
import type { MemberForm } from '../query.js';
import { invalid, readableColumn, requireAggregates, requireGrant } from '../refusals.js';
import { combinedTerm } from './combined.js';
import { pathTerm } from './paths.js';

interface TermBase {
  /** The output's name, unless `as` gives another. Empty if it has none of its own. */
  readonly name: string;
  readonly type: ColumnType;
  /** Equal for two terms that compute the same value. */
  readonly signature: string;
  readonly path: Path;
}

export type AggregateTerm = TermBase & {
  readonly kind: 'aggregate';
  readonly aggregate: AggregateName;
  readonly of?: Term;
  readonly where?: Where;
};

export type Term =
  | AggregateTerm
  | (TermBase &
      (
        | { readonly kind: 'column' | 'highlight'; readonly column: Column }
        /**
         * Some modifiers have no SQL (`WITHOUT_SQL`). The `of` of such a modifier is a `sortProxy`: a value that SQL
         * can compute, and that sorts and groups as the modifier's result would.
         */
        | { readonly kind: 'modifier' | 'sortProxy'; readonly modifier: UnaryName; readonly of: Term }
        | { readonly kind: 'combined'; readonly combiner: CombinerName; readonly operands: readonly Term[] }
        | { readonly kind: 'constant'; readonly value: Stored }
        /** A step through a to-one relation. `of` belongs to the related table. */
        | { readonly kind: 'parent'; readonly relation: TableRelation; readonly of: Term }
        | { readonly kind: 'member'; readonly steps: readonly string[]; readonly form: MemberForm; readonly of: Term }
        | { readonly kind: 'item'; readonly indexes: readonly number[]; readonly of: Term }
        | { readonly kind: 'masked'; readonly mask: Rule; readonly of: Term }
        | { readonly kind: 'ofRow'; readonly computed: Exclude<Computed, { kind: 'expression' }> }
        | { readonly kind: 'registered'; readonly apply: (value: unknown) => unknown; readonly of: Term }
        | { readonly kind: 'function'; readonly function: ScalarFunction; readonly of: Term }
        | {
            readonly kind: 'related';
            readonly relation: TableRelation;
            readonly total: AggregateTerm;
            readonly where?: Where;
          }
        | { readonly kind: 'rank' }
      ));

export function columnTerm(column: Column, path: Path): Term {
  return { kind: 'column', column, name: column.name, type: column.type, signature: JSON.stringify(column.name), path };
}

export function innerTermsOf(term: Term): readonly Term[] {
  if (term.kind === 'combined') return term.operands;
  return 'of' in term && term.of ? [term.of] : [];
}

export const hasAggregate = (term: Term): boolean => term.kind === 'aggregate' || innerTermsOf(term).some(hasAggregate);

/** For an error: what a term is called, and its type. */
export const withItsType = ({ name, type }: Term): string =>
  `${name ? quoted(name) : 'this expression'} is of the type ${type.kind}`;

const over = (name: string, of: Term, type: ColumnType, path: Path): TermBase & { of: Term } => ({
  of,
  name: of.name,
  type,
  signature: `${name}(${of.signature})`,
  path,
});

/** Of a value inside JSON, a function takes the numbers or the text, and the others count as null. */
export function takenAs(form: 'number' | 'text', term: Term): Term {
  if (!term.type.isMixed) return term;
  return { kind: 'member', steps: [], form, ...over(`~${form}`, term, MEMBER_TYPES[form], term.path) };
}

const WITHOUT_SQL: readonly UnaryName[] = ['wordcase', 'timestamp'];

function modifierTerm(modifier: UnaryName, argument: Term, path: Path): Term {
  const { subject, result } = MODIFIERS[modifier];
  const of = subject === 'text' ? takenAs('text', argument) : argument;
  if (of.kind !== 'registered' && !(subject === 'text' ? isTextual : isMoment)(of.type)) {
    throw invalid(
      `"${modifier}" applies to ${subject === 'text' ? 'text' : 'dates and date-times'}, and ${withItsType(of)}.`,
      path,
    );
  }
  const proxyType = subject === 'text' ? TEXT : of.type.held ? DATETIME : { ...of.type, stored: undefined };
  const inner: Term = WITHOUT_SQL.includes(modifier)
    ? { kind: 'sortProxy', modifier, ...over(`~${modifier}`, of, proxyType, path) }
    : of;
  return {
    kind: 'modifier',
    modifier,
    ...over(modifier, inner, { text: TEXT, integer: INTEGER, date: DATE }[result], path),
  };
}

function functionTerm(name: string, listed: ScalarFunction, argument: Term, path: Path): Term {
  const { kind } = listed.argument;
  const of = kind === 'json' ? argument : takenAs(isNumeric(listed.argument) ? 'number' : 'text', argument);
  const isWidened = of.type.kind === 'integer' ? isNumeric(listed.argument) : kind === 'text' && isTextual(of.type);
  if (of.type.kind !== kind && !isWidened && !(kind === 'float' && isNumeric(of.type))) {
    throw invalid(`${quoted(name)} takes the type ${kind}, and ${withItsType(of)}.`, path);
  }
  return { kind: 'function', function: listed, ...over(name, of, listed.returns, path) };
}

function totalType(of: ColumnType): ColumnType {
  return of.kind === 'decimal' ? { kind: 'decimal', scale: of.scale } : { kind: of.kind };
}

export function aggregateTerm(aggregate: AggregateName, argument: Term | undefined, path: Path): AggregateTerm {
  const { subject, result } = AGGREGATES[aggregate];
  const of = argument && subject === 'number' ? takenAs('number', argument) : argument;
  const base = {
    kind: 'aggregate',
    aggregate,
    of,
    name: aggregate,
    signature: `${aggregate}(${of?.signature ?? '*'})`,
    path,
  } as const;
  if (!of) {
    if (aggregate === 'count') return { ...base, type: INTEGER };
    throw invalid(`"${aggregate}" needs a column. Only "count" takes "*".`, path);
  }
  if (hasAggregate(of)) throw invalid('An aggregate cannot hold another.', path);
  const fits = { any: true, ordered: isOrdered(of.type), number: mayBeNumber(of.type) }[subject];
  if (!fits)
    throw invalid(
      `"${aggregate}" does not apply to ${of.name ? quoted(of.name) : 'this expression'}, which is of the type ${of.type.kind}.`,
      path,
    );
  return { ...base, type: { count: INTEGER, total: totalType(of.type), float: FLOAT, same: of.type }[result] };
}

export function relatedTerm(relation: TableRelation, total: AggregateTerm, where: Where | undefined, path: Path): Term {
  return {
    kind: 'related',
    relation,
    total,
    where,
    name: total.name,
    type: total.type,
    signature: JSON.stringify(path),
    path,
  };
}

function aggregateOf(planner: Planner, access: TableAccess, name: AggregateName, item: JsonObject, path: Path): Term {
  if (planner.tally) requireAggregates(planner.role, path);
  const [argument, where] = [item[name] as Included, item.where as Where | undefined];
  const totalOver = (rows: TableAccess): AggregateTerm =>
    aggregateTerm(name, argument === '*' ? undefined : termOf(planner, rows, argument, [...path, name]), path);
  if (item.of === undefined) {
    const total = totalOver(access);
    return where ? { ...total, where, signature: total.signature + JSON.stringify(path) } : total;
  }
  const place = [...path, 'of'];
  const relation = findTableRelation(planner, access, item.of as string, place);
  if (!isToMany(relation))
    throw invalid(
      `${quoted(item.of as string)} leads to one row, and "of" needs a relation that leads to many.`,
      place,
    );
  const target = planner.accessTo(relation.target);
  requireGrant(target, 'read', place);
  return relatedTerm(relation, totalOver(target), where, path);
}

function highlightTerm(access: TableAccess, name: string, path: Path): Term {
  const column = readableColumn(access, name, path);
  if (column.type.kind !== 'text') throw invalid('Only text can be highlighted.', path);
  return { kind: 'highlight', column, name, type: TEXT, signature: `highlight(${JSON.stringify(name)})`, path };
}

function namedTerm(planner: Planner, access: TableAccess, steps: Steps, path: Path): Term {
  const aggregate = String(path.at(-1));
  return pathTerm(planner, access, steps, path, ({ relation, isToMany: many, rest }) =>
    many && isAggregateName(aggregate)
      ? { [aggregate]: rest ?? (aggregate === 'count' ? '*' : 'column'), of: relation }
      : { maybeWith: { [relation]: {} } },
  );
}

export function termOf(planner: Planner, access: TableAccess, item: Included, path: Path): Term {
  if (typeof item === 'string') return namedTerm(planner, access, item, path);
  const name = keysOf(item).find((key) => !OUTPUT_OPTIONS.includes(key)) as string;
  const place = [...path, name];
  const argument = (): Term => {
    if (isList(item[name])) throw invalid(`${quoted(name)} takes one column or function here, and no list.`, place);
    return termOf(planner, access, item[name] as Included, place);
  };

  if (name === 'column') return namedTerm(planner, access, item[name] as Steps, place);
  if (name === 'searchRank') return { kind: 'rank', name, type: FLOAT, signature: name, path };
  if (name === 'searchHighlight') return highlightTerm(access, item[name] as string, place);
  if (isAggregateName(name)) return aggregateOf(planner, access, name, item, path);
  const { modifiers } = planner.settings;
  const apply = ownValue(modifiers, name);
  if (apply) return { kind: 'registered', apply, ...over(name, argument(), DYNAMIC, place) };
  const { functions } = planner.view.catalog;
  const listed = functions.get(name);
  if (listed) return functionTerm(name, listed, argument(), place);
  if (isCombinerName(name)) return combinedTerm(planner, access, name, item[name], place);
  if (isModifierName(name)) return modifierTerm(name as UnaryName, argument(), place);

  const known = [...SPECIAL_FUNCTIONS, ...[MODIFIERS, AGGREGATES, modifiers].flatMap(Object.keys), ...functions.keys()];
  throw invalid(`There is no modifier or aggregate ${quoted(name)}.`, place, didYouMean(name, known));
}
