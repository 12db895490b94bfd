// Turns a level of a read into one statement. To-one relations join it; every other relation is a level of its own.
import { isToMany } from '../../catalog/catalog.js';
import { quoted } from '../../errors.js';
import { keysOf } from '../../language/json-value.js';
import type { LiftedRead } from '../lift.js';
import { shownValues } from '../masks.js';
import type { Planner } from '../planner.js';
import { and, type Expression, isSameField, type Join, type Select } from '../query.js';
import { boundKeys, type Keys, reach } from '../reach.js';
import { invalid, requireAggregates, shownColumn } from '../refusals.js';
import type { Opened, Scope } from '../scope.js';
import { shapeLevel } from '../shapes/shape-level.js';
import { probesIn } from '../walk.js';
import type { Field, Fields, Level, ValueField } from './level.js';
import type { Link, Related } from './links.js';
import { planOrder } from './order.js';
import { type Output, outputOf } from './output-values.js';
import { duplicateOutput } from './outputs.js';
import { planPage } from './page.js';
import { filtered, planRows, type Reading, readingOfLink } from './rows.js';
import { offsetOf, sliced } from './slice.js';

/** Well within the 61 tables of MySQL and the 1,664 columns of PostgreSQL. */
const MOST_JOINS = 16;
const MOST_COLUMNS = 600;

/** A to-one relation whose read has no other keys can be a join. Any other gets a statement of its own. */
const JOINABLE_KEYS = ['from', 'on', 'include', 'exclude', 'where', 'with', 'maybeWith', 'trashed'];
/** The keys that choose rows, and show nothing of them. */
const FILTER_KEYS = ['from', 'on', 'through', 'where', 'having', 'search', 'with', 'trashed', 'recursive', 'cases'];

/** The joins and columns of the statement, as relations add to them. */
class SelectBuilder {
  readonly joins: Join[] = [];
  readonly columns: Expression[] = [];
  private readonly joined = new Map<Link, Reading | undefined>();
  private readonly room = { joins: MOST_JOINS, columns: MOST_COLUMNS };

  constructor(readonly planner: Planner) {}

  select(value: Expression): number {
    const index = value.kind === 'field' ? this.columns.findIndex((other) => isSameField(other, value)) : -1;
    return index >= 0 ? index : this.columns.push(value) - 1;
  }

  /**
   * What to read of the relation if it is joined to this statement, or undefined if it gets its own. Decided once per
   * link.
   */
  joinedReading(link: Link): Reading | undefined {
    if (!this.joined.has(link)) this.joined.set(link, this.admit(link));
    return this.joined.get(link);
  }

  /** Whether an inner join can drop the parents that lack the relation, in place of a subquery. */
  readonly dropsByJoin = (related: Related): boolean =>
    related.kind === 'links' &&
    related.required &&
    !related.isPolymorphic &&
    related.links.every((link) => this.joinedReading(link));

  private admit(link: Link): Reading | undefined {
    if (isToMany(link.relation) || !keysOf(link.read).every((key) => JOINABLE_KEYS.includes(key))) return undefined;
    const reading = readingOfLink(this.planner, link);
    if (reading.grouping !== 'none' || this.room.joins < 1 || this.room.columns < reading.outputs.size)
      return undefined;
    this.room.joins--;
    this.room.columns -= reading.outputs.size;
    return reading;
  }
}

function joinedField(builder: SelectBuilder, parent: Scope, link: Link, reading: Reading, isInner: boolean): Field {
  const { planner, dropsByJoin } = builder;
  const reached = reach(planner, link.relation, link.parentValues(parent), link.path, { trashed: link.read.trashed });
  const { joins, where, scope } = filtered(planner, reached, reading, isInner ? dropsByJoin : undefined);
  builder.joins.push(...joins.map((join) => ({ ...join, on: and(join.on, where), optional: !isInner })));
  const [pair] = link.relation.kind === 'columns' ? link.relation.pairs : [];
  const presence = builder.select(scope.column(pair?.related ?? link.relation.target.key[0]!, link.path));
  return { kind: 'joined', presence, fields: planFields(builder, scope, reading, isInner) };
}

function batchField(builder: SelectBuilder, parent: Scope, link: Link): Field {
  const { planner } = builder;
  const values = link.parentValues(parent);
  const parents = (): Keys =>
    boundKeys(
      planner,
      values.map((value) => value.type),
    );
  const isOneRow = !isToMany(link.relation) && !link.read.recursive;
  const level = planLevel(planner, link.rowsOf(parents()), readingOfLink(planner, link), { parents, isOneRow });
  return { kind: 'batch', keys: values.map((value) => builder.select(value)), level };
}

function showsSomething(read: LiftedRead): boolean {
  const isOutput = (key: string): boolean =>
    !FILTER_KEYS.includes(key) && !(key === 'include' && !read.include?.length);
  return keysOf(read).some(isOutput) || Object.values(read.with ?? {}).some(showsSomething);
}

/** Grouped rows cannot show a relation that differs within a group. A `with` that only filters the rows is allowed. */
function checkOnlyFilters(related: Related, links: readonly Link[]): void {
  if (related.required && !links.some((link) => showsSomething(link.read))) return;
  const hint = 'Group by the column that leads to it. To filter by it, use "with" and nothing but its "where".';
  throw invalid(`${quoted(related.key)} differs within a group.`, related.path, hint);
}

function relatedField(builder: SelectBuilder, scope: Scope, related: Related, joinsDrop: boolean): Field | undefined {
  if (related.kind === 'remote') {
    const { own, resolver } = related.relation;
    builder.planner.noteResolver();
    const [key] = shownValues(
      builder.planner,
      scope,
      [shownColumn(scope.access, own.name, related.path)],
      related.path,
    );
    return { kind: 'remote', index: builder.select(key as Expression), codec: own.codec, resolver, path: related.path };
  }
  if (!related.links.every((link) => link.needs.every((column) => scope.has(column))))
    return void checkOnlyFilters(related, related.links);
  const options = related.links.map((link) => {
    const reading = builder.joinedReading(link);
    return reading
      ? joinedField(builder, scope, link, reading, joinsDrop && builder.dropsByJoin(related))
      : batchField(builder, scope, link);
  });
  return related.isPolymorphic ? { kind: 'firstOf', options } : options[0];
}

function valueField(builder: SelectBuilder, output: Output): ValueField {
  if ('parts' in output)
    return { ...output, kind: 'combined', parts: output.parts.map((part) => valueField(builder, part)) };
  const { value, after } = output;
  const { type } = value;
  return { kind: 'value', index: builder.select(value), type, codec: builder.planner.codec(type), after };
}

function planFields(builder: SelectBuilder, scope: Scope, { outputs, related }: Reading, joinsDrop: boolean): Fields {
  const { planner } = builder;
  const fields = new Map<string, Field>();
  for (const [name, term] of outputs) fields.set(name, valueField(builder, outputOf(planner, scope, term)));
  for (const entry of related) {
    if (fields.has(entry.key)) throw duplicateOutput(entry.key, entry.path);
    const field = relatedField(builder, scope, entry, joinsDrop);
    if (field) fields.set(entry.key, field);
  }
  return fields;
}

export interface LevelOptions {
  /** For a related level: makes the table of its parents' keys. */
  readonly parents?: () => Keys;
  /** Whether each parent has one row at most, which is then an object unless the read asks for a list. */
  readonly isOneRow?: boolean;
}

export function planLevel(
  planner: Planner,
  opened: Opened,
  reading: Reading,
  { parents, isOneRow = false }: LevelOptions = {},
): Level {
  const { read, path, outputs } = reading;
  const builder = new SelectBuilder(planner);
  const joinsDrop = reading.grouping !== 'groups';
  const rows = planRows(planner, opened, reading, { parents, isJoined: joinsDrop ? builder.dropsByJoin : undefined });
  for (const tag of rows.tags) builder.select(tag);
  const fields = planFields(builder, rows.scope, reading, joinsDrop);
  const order = planOrder(planner, rows, outputs, read.order, [...path, 'order']);

  const plain: Select = {
    joins: [...rows.joins, ...builder.joins],
    where: rows.where,
    columns: builder.columns,
    order,
  };
  const isLimited = read.page !== undefined || read.limit !== undefined;
  const select = rows.tags.length ? plain : shapeLevel(planner.settings, plain, isLimited);
  const slice = { tags: rows.tags, ceiling: planner.role.limits.rowsReturned + 1 };
  if (read.page) {
    if (read.page.total) requireAggregates(planner.role, [...path, 'page', 'total']);
    // A relation that may be missing changes no count.
    const counted = { joins: [...rows.joins, ...builder.joins.filter((join) => !join.optional)], where: rows.where };
    const page = planPage(planner, select, slice, rows, reading, read.page, counted);
    return { path, fields, answer: 'page', page, probes: probesIn([select, page.total ?? []]) };
  }
  const answer = read.limit === 1 || (isOneRow && read.limit === undefined) ? 'one' : 'list';
  return {
    path,
    fields,
    answer,
    probes: probesIn(select),
    select: sliced(planner, select, { ...slice, limit: read.limit, offset: offsetOf(planner, read.offset) }),
  };
}
