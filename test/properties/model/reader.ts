import { A_CURSOR, canonical, unordered } from '../support/compare.js';
import {
  cascadesInto,
  isTrashed,
  isUnique,
  type Data,
  type Relation,
  type Row,
  type Schema,
  type Table,
} from '../support/schema.js';
import { compare, holds, meets } from './conditions.js';
import { isFound } from './search.js';
import { evaluate, type Group, hasAggregate, nameOf } from './terms.js';

const inScope = (table: Table, row: Row, trashed?: string) =>
  trashed === 'include' || isTrashed(table, row) === (trashed !== undefined);

function outputsOf({ columns, bin }: Table, read: Row): Map<string, any> {
  const defaults = Object.keys(columns).filter(
    (name) => (name !== bin || read.trashed) && !read.exclude?.includes(name),
  );
  const entries = (read.include ?? ['*']).flatMap((entry: unknown) => (entry === '*' ? defaults : [entry]));
  return new Map(entries.map((entry: unknown) => [nameOf(entry), entry]));
}

function relationOf(schema: Schema, table: string, key: string, read: Row): Relation {
  const { relations } = schema[table];
  if (read.through) return Object.values(relations).find(({ through }) => through?.[0] === read.through)!;
  if (!read.on) return relations[read.from ?? key];
  const [[far, [, near]]] = Object.entries<string[]>(read.on);
  return { table: read.from, near, far, many: !isUnique(schema[read.from], far) };
}

/** What the language says a read answers, worked out on lists of rows. It shares no code with the gateway. */
export class Reader {
  constructor(
    readonly schema: Schema,
    readonly data: Data,
    /** Where nulls go when the order does not say. */
    private readonly nullsSortHigh: boolean,
  ) {}

  read(table: string, read: Row, rows = this.data[table], presorted = false): unknown {
    const groups = this.groups(table, read, this.matching(table, read, rows));
    const list = presorted ? groups : this.sorted(table, read, groups);
    const show = (start: number, end: number) => list.slice(start, end).map((group) => this.show(table, read, group));
    if (!read.page) {
      const { offset = 0, limit = Infinity } = read;
      return limit === 1 ? (show(offset, offset + 1)[0] ?? null) : show(offset, offset + limit);
    }
    const { size, last, total, offset = last ? Math.max(0, list.length - size) : 0 } = read.page;
    return {
      rows: show(offset, offset + size),
      next: offset + size < list.length ? A_CURSOR : null,
      previous: offset > 0 && offset < list.length ? A_CURSOR : null,
      ...(total ? { total: list.length } : {}),
    };
  }

  /** The live rows of the junction that lead away from this row. */
  junctionRows({ near, through }: Relation, row: Row) {
    const [junction, own] = through!;
    return this.data[junction].filter((link) => link[own] === row[near] && !isTrashed(this.schema[junction], link));
  }

  /** Trashed ones too, though never by way of a trashed junction row. */
  related(relation: Relation, row: Row) {
    const { table, near, far, through } = relation;
    const wanted = through ? this.junctionRows(relation, row).map((link) => link[through[2]]) : [row[near]];
    return this.data[table].filter((other) => other[far] !== null && wanted.includes(other[far]));
  }

  liveRelated(relation: Relation, row?: Row) {
    return row ? this.matching(relation.table, {}, this.related(relation, row)) : [];
  }

  /** The rows whose trashing would cascade to this one. */
  parentsOf(table: string, row: Row) {
    return cascadesInto(this.schema, table).flatMap(({ parent, near, far }) =>
      this.data[parent]
        .filter((it) => it[near] !== null && it[near] === row[far])
        .map((it) => ({ table: parent, row: it })),
    );
  }

  private wentWithParent(table: string, row: Row) {
    return this.parentsOf(table, row).some(({ table: name, row: parent }) => {
      const isSameTime = parent[this.schema[name].bin!] === row[this.schema[table].bin!];
      return parent !== row && isSameTime && isTrashed(this.schema[name], parent);
    });
  }

  matching(table: string, read: Row, rows = this.data[table]): Row[] {
    const required = Object.entries<Row>(read.with ?? {});
    return rows.filter(
      (row) =>
        inScope(this.schema[table], row, read.trashed) &&
        !(read.trashed === 'top' && this.wentWithParent(table, row)) &&
        this.passes(table, read.where ?? {}, row) &&
        (!read.search || this.hasWords(table, read.search, row)) &&
        required.every(([key, inner]) => this.hasMatch(relationOf(this.schema, table, key, inner), inner, row)),
    );
  }

  inKeyOrder(table: string, rows: Row[]) {
    return this.sorted(
      table,
      { include: [] },
      rows.map((row) => [row]),
    ).flat();
  }

  private hasWords(table: string, search: Row, row: Row) {
    return isFound(
      search,
      search.in.map((path: string) => evaluate(this, table, path, [row])),
    );
  }

  private hasMatch(relation: Relation, read: Row, row: Row) {
    const rows = this.matching(relation.table, read, this.candidates(relation, read, row));
    return rows.length > 0 && this.groups(relation.table, read, rows).length > 0;
  }

  private candidates(relation: Relation, read: Row, start: Row) {
    if (!read.recursive) return this.related(relation, start);
    const found = [start];
    let level = [start];
    for (let depth = 0; level.length && (read.recursive === true || depth < read.recursive); depth++) {
      const reached = new Set(level.flatMap((row) => this.related(relation, row)));
      level = [...reached].filter(
        (row) => !found.includes(row) && inScope(this.schema[relation.table], row, read.trashed && 'include'),
      );
      found.push(...this.inKeyOrder(relation.table, level));
    }
    return found.slice(1);
  }

  passes(table: string, where: Row, row: Row): boolean {
    const { relations } = this.schema[table];
    const valueAt = (path: string) => evaluate(this, table, path, [row]);
    const quantified = (quantifier: string, [name, inner]: [string, Row]) => {
      const relation = relations[name];
      const rows = this.liveRelated(relation, row);
      const met = rows.filter((other) => this.passes(relation.table, inner, other)).length;
      return quantifier === '$some' ? met > 0 : quantifier === '$none' ? met === 0 : met === rows.length;
    };
    const leaf = (key: string, condition: Row) =>
      key.startsWith('$')
        ? Object.entries(condition).every((filter) => quantified(key, filter))
        : meets(valueAt(key), condition, valueAt);
    return holds(where, leaf) === true;
  }

  private groups(table: string, read: Row, rows: Row[]): Group[] {
    const outputs = outputsOf(this.schema[table], read);
    const valueOf = (name: string, group: Group) => evaluate(this, table, outputs.get(name) ?? name, group);
    const names: string[] | undefined = read.distinct ? [...outputs.keys()] : read.groupBy;
    let groups = [...outputs.values()].some((entry) => hasAggregate(entry)) ? [rows] : rows.map((row) => [row]);
    if (names) {
      const byKey = new Map<string, Group>();
      for (const row of rows) {
        const key = canonical(names.map((name) => valueOf(name, [row]).value));
        byKey.set(key, [...(byKey.get(key) ?? []), row]);
      }
      groups = [...byKey.values()];
    }
    return groups.filter((group) =>
      holds(read.having ?? {}, (name, condition) => meets(valueOf(name, group), condition)),
    );
  }

  private sorted(table: string, read: Row, groups: Group[]) {
    const outputs = outputsOf(this.schema[table], read);
    const asked = [read.order ?? []].flat().flatMap((term: Row) => Object.entries(term));
    const terms = [
      ...[...asked, ...(read.groupBy ?? []).map((name: string) => [name, 'asc'])].map(([name, way]) => [
        outputs.get(name) ?? name,
        way,
      ]),
      ...this.schema[table].key.map((name) => [name, 'asc']),
    ];
    return groups.toSorted((a, b) => terms.reduce((sign, [by, way]) => sign || this.order(table, by, way, a, b), 0));
  }

  private order(table: string, by: any, way: any, a: Group, b: Group): number {
    if (typeof way === 'object' && !Array.isArray(way)) {
      const relation = this.schema[table].relations[by];
      const reach = ([row]: Group) => this.liveRelated(relation, row);
      const [[name, inner]] = Object.entries(way);
      return this.order(relation.table, name, inner, reach(a), reach(b));
    }
    const [{ value: left, kind }, { value: right }] = [a, b].map((group) => evaluate(this, table, by, group));
    if (Array.isArray(way)) {
      const place = (value: unknown) =>
        [...way.slice(1).map((item) => meets({ value, kind }, item)), true].indexOf(true);
      return place(left) - place(right);
    }
    const sign = way.startsWith('desc') ? -1 : 1;
    if (left !== null && right !== null) return sign * compare(left, right, kind);
    const nulls = way.endsWith('last') ? 1 : way.endsWith('first') ? -1 : this.nullsSortHigh ? sign : -sign;
    return nulls * (Number(left === null) - Number(right === null));
  }

  show(table: string, read: Row, group: Group): Row {
    const shown: Row = {};
    for (const [name, entry] of outputsOf(this.schema[table], read)) {
      const { value, kind } = evaluate(this, table, entry, group);
      shown[name] = kind === 'json' || kind === 'mixed' ? unordered(value) : value;
    }
    const relations = Object.keys(read).filter((key) => key === 'with' || key === 'maybeWith');
    for (const [key, inner] of relations.flatMap((how) => Object.entries<Row>(read[how]))) {
      const relation = relationOf(this.schema, table, key, inner);
      const shape = relation.many || inner.recursive ? inner : { ...inner, limit: 1 };
      shown[key] = this.read(relation.table, shape, this.candidates(relation, inner, group[0]), !!inner.recursive);
    }
    return shown;
  }
}
