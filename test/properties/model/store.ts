import type { ErrorCode } from '../../../src/errors.js';
import { justNow, Roughly } from '../support/compare.js';
import {
  cascadesInto,
  type Column,
  cutToFit,
  hasGeneratedId,
  hasKey,
  isTrashed,
  referencesOf,
  type Data,
  type OtherKey,
  type Row,
  type Schema,
  type Table,
} from '../support/schema.js';
import { withChanges } from './json.js';
import { placeUnder } from './other-keys.js';
import { Reader } from './reader.js';

/** The value that a form's spelling stands for. */
function meant(value: any, column: Column) {
  const { kind } = column;
  if (value === '' && kind !== 'text') return null;
  if (kind === 'boolean' && typeof value === 'string') return value === 'true';
  if (kind === 'date') return value?.slice(0, 10) ?? null;
  if (kind === 'datetime') return value && cutToFit(value, column);
  return typeof value === 'number' && kind !== 'float' && kind !== 'json' ? +value.toFixed(2) : value;
}

/** Tables with their constraints. A fault is noted and passed over, so that all of a document's are known. */
export class Store {
  readonly data: Data;
  readonly reader: Reader;
  readonly faults = new Set<ErrorCode>();
  /**
   * Refusals that the language leaves open, such as those that depend on the order in which a statement takes its rows.
   */
  readonly risks = new Set<ErrorCode>();
  /** The rarer things that the document has come upon. */
  readonly met = new Set<string>();
  /** Rows whose generated id the database did not show. */
  readonly strays: Row[] = [];
  /** A table, a unique column and a value → the row that held it when a key of the document began. */
  private readonly held = new Map<string, Row>();
  /** The same for the other keys, with a place in the index for the value. */
  private readonly places = new Map<OtherKey, Map<string, Row>>();
  /** The rows that were added, moved or restored during this key. */
  private readonly arrivals: { table: string; row: Row; wasSealed: boolean; hasStayed: boolean }[] = [];
  private readonly references: ReturnType<typeof referencesOf>;

  constructor(
    readonly schema: Schema,
    before: Data,
    nullsSortHigh: boolean,
    /** What the database holds afterwards. Only the generated ids are taken from it. */
    private readonly after: Data,
  ) {
    this.data = Object.fromEntries(
      Object.entries(before).map(([name, rows]) => [name, rows.map((row) => ({ ...row }))]),
    );
    this.reader = new Reader(schema, this.data, nullsSortHigh);
    this.references = referencesOf(schema).filter(({ refers }) => refers.rule !== 'declared');
  }

  find(table: string, key: Row, among = this.data[table]) {
    return among.find((row) => hasKey(this.schema[table], row, key));
  }

  private idMarked(table: string, mark: number) {
    return this.after[table].find((row) => row.mark === mark)?.id;
  }

  insert(table: string, values: Row) {
    const columns = Object.entries(this.schema[table].columns);
    const row: Row = {};
    this.assign(table, row, Object.fromEntries(columns.map(([name, { fallback }]) => [name, fallback ?? null])));
    if (hasGeneratedId(this.schema[table]) && !('id' in values)) {
      if (!values.mark) throw new Error('A new row needs an id or a mark.');
      row.id = this.idMarked(table, values.mark) ?? 1e9 + this.strays.push(row);
    }
    const stamps = Object.entries(this.schema[table].stamps?.add ?? {}).filter(
      ([name]) => (values[name] ?? null) === null,
    );
    this.assign(table, row, { ...values, ...Object.fromEntries(stamps) });
    // Without RETURNING, the gateway does not get as far as the database's own refusal.
    if (this.schema[table].key.some((name) => row[name] === null)) this.risks.add('unsupported');
    this.data[table].push(row);
    this.notePlaces(table, [row]);
    this.noteArrival(table, row);
    return row;
  }

  /** One statement, with what the foreign keys make of it. */
  update(table: string, updates: { row: Row; changes: Row }[]) {
    const followers = this.references
      .filter(({ refers }) => refers.table === table)
      .flatMap(({ from, name, refers: { column, rule } }) =>
        updates.flatMap(({ row, changes }) => {
          if (!(column in changes) || changes[column] === row[column] || row[column] === null) return [];
          const children = this.data[from].filter((child) => child[name] === row[column]);
          // The database may look before a later part of the write has put things right.
          if (children.length && rule === 'no action') this.risks.add('conflict');
          const value = rule === 'cascade' ? changes[column] : null;
          return rule === 'no action' ? [] : children.map((child) => ({ child, name, value }));
        }),
      );
    const together = updates.map(({ row }) => row);
    const before = together.map((row) => ({ ...row }));
    for (const { row, changes } of updates)
      this.assign(table, row, { ...changes, ...this.schema[table].stamps?.fix }, together);
    this.notePlaces(table, together, together);
    // A new row is found by the last mark that it was given.
    for (const row of together.filter((it) => this.strays.includes(it)))
      row.id = this.idMarked(table, row.mark) ?? row.id;
    for (const { child, name, value } of followers) child[name] = value;
    // A part of the id only finds the row.
    const ways = cascadesInto(this.schema, table).filter(({ far }) => !this.schema[table].key.includes(far));
    updates.forEach(({ row, changes }, index) => {
      const hasStayed = cascadesInto(this.schema, table).every(({ far }) => row[far] === before[index][far]);
      if (ways.some(({ far }) => far in changes)) this.noteArrival(table, row, hasStayed);
    });
  }

  private isUnderSeal(table: string, start: Row) {
    const above = this.reader.parentsOf(table, start);
    for (const { table: name, row } of above)
      above.push(...this.reader.parentsOf(name, row).filter((next) => !above.some((seen) => seen.row === next.row)));
    return above.some(({ table: name, row }) => this.schema[name].sealed && isTrashed(this.schema[name], row));
  }

  /** The gateway looks at some time before the key ends. It tells a row that has stayed only if that is sent back. */
  private noteArrival(table: string, row: Row, hasStayed = false) {
    this.arrivals.push({ table, row, hasStayed, wasSealed: this.isUnderSeal(table, row) });
  }

  private assign(table: string, row: Row, changes: Row, together: Row[] = []) {
    for (const [name, column] of Object.entries(this.schema[table].columns)) {
      const { kind, unique } = column;
      const inside = Object.keys(changes).filter((key) => key.startsWith(`${name}.`));
      if (inside.length) {
        const paths = inside.map((key): [string[], unknown] => [key.split('.').slice(1), changes[key]]);
        row[name] = withChanges(row[name], paths, () => this.faults.add('invalid_value'));
      }
      if (!(name in changes)) continue;
      const value = changes[name];
      if (value?.$now) row[name] = justNow();
      else if (value?.$inc === undefined) row[name] = meant(value, column);
      else if (row[name] !== null) row[name] = +(row[name] + value.$inc).toFixed(kind === 'decimal' ? 2 : 9);
      if (unique && row[name] !== null) this.noteClash(table, row, name, together);
    }
  }

  /** Rows of one update may take each other's values, if they can step aside without moving other rows. */
  private noteClash(table: string, row: Row, name: string, together: Row[]) {
    const { kind, required, refers } = this.schema[table].columns[name];
    const isReferredTo = this.references.some((it) => it.refers.table === table && it.refers.column === name);
    const canStepAside = !isReferredTo && (!required || (kind === 'integer' && !refers));
    const holders = [
      this.held.get(`${table} ${name} ${row[name]}`),
      ...this.data[table].filter((other) => other[name] === row[name]),
    ];
    if (holders.some((other) => other && other !== row && !(canStepAside && together.includes(other))))
      this.risks.add('conflict');
  }

  /** As `noteClash`, for the other keys. */
  private notePlaces(name: string, rows: Row[], together: Row[] = []) {
    const table = this.schema[name];
    for (const key of table.otherKeys ?? []) {
      const canStepAside = key.columns.some((column) => {
        const { kind, required, refers } = table.columns[column];
        return (!required && column !== key.equalNulls?.column) || (kind === 'integer' && !refers);
      });
      for (const row of rows) {
        const holder = this.places.get(key)?.get(placeUnder(table, key, row)!);
        if (holder && holder !== row && !(canStepAside && together.includes(holder))) this.risks.add('conflict');
      }
    }
  }

  private checkPlaces(table: Table, key: OtherKey, rows: Row[]) {
    const places = new Map<string, Row>();
    for (const row of rows) {
      const place = placeUnder(table, key, row);
      if (place === undefined) continue;
      // Two keys of a document may or may not trash at the same time.
      if (places.has(place)) (row[table.bin!] instanceof Roughly ? this.risks : this.faults).add('conflict');
      places.set(place, row);
    }
    this.places.set(key, places);
  }

  remove(table: string, rows: Row[]) {
    for (const { from, name, refers } of this.references.filter(({ refers }) => refers.table === table)) {
      const values = rows.map((row) => row[refers.column]).filter((value) => value !== null);
      if (this.data[from].some((child) => values.includes(child[name]))) this.risks.add('conflict');
    }
    this.data[table] = this.data[table].filter((row) => !rows.includes(row));
  }

  private dependants(table: string, rows: Row[], keep: (name: string, child: Row, parent: Row) => unknown) {
    return (this.schema[table].cascade ?? []).map((name): [string, Row[]] => {
      const relation = this.schema[table].relations[name];
      const children = rows.flatMap((row) =>
        this.reader.related(relation, row).filter((child) => keep(relation.table, child, row)),
      );
      return [relation.table, children];
    });
  }

  trash(table: string, rows: Row[], stamp = justNow()) {
    const { bin, columns } = this.schema[table];
    for (const row of rows)
      Object.assign(row, { [bin!]: columns[bin!].kind === 'boolean' ? true : stamp }, this.schema[table].stamps?.trash);
    for (const [name, children] of this.dependants(
      table,
      rows,
      (name, child) => !isTrashed(this.schema[name], child),
    )) {
      if (children.length) this.trash(name, children, stamp);
    }
  }

  restore(table: string, rows: Row[]) {
    const before = this.arrivals.length;
    this.bringBack(table, rows);
    for (const entry of this.arrivals.slice(before)) entry.wasSealed = this.isUnderSeal(entry.table, entry.row);
  }

  /** The trashed rows below, and the junction rows of all. */
  removeBelow(table: string, roots: Row[]) {
    const found = roots.map((row) => ({ table, row }));
    for (const { table: name, row } of found) {
      const below = this.dependants(name, [row], (_, child) => !found.some((seen) => seen.row === child));
      found.push(...below.flatMap(([child, rows]) => rows.map((it) => ({ table: child, row: it }))));
    }
    const below = found.slice(roots.length);
    if (below.some(({ table: name, row }) => !isTrashed(this.schema[name], row))) this.faults.add('conflict');
    for (const { from, name, refers } of referencesOf(this.schema).filter(({ from }) => from === 'task_tag')) {
      const values = found.filter((it) => it.table === refers.table).map(({ row }) => row[refers.column]);
      this.remove(
        from,
        this.data[from].filter((link) => values.includes(link[name])),
      );
    }
    for (const { table: name, row } of below.toReversed()) this.remove(name, [row]);
  }

  private bringBack(table: string, rows: Row[]) {
    const { bin, columns } = this.schema[table];
    const trashed = rows.filter((row) => isTrashed(this.schema[table], row));
    if (!trashed.length) return;
    const companions = this.dependants(
      table,
      trashed,
      (name, child, parent) => child[this.schema[name].bin!] === parent[bin!],
    );
    for (const row of trashed) {
      Object.assign(row, { [bin!]: columns[bin!].fallback ?? null }, this.schema[table].stamps?.restore);
      this.noteArrival(table, row);
    }
    for (const [name, children] of companions) this.bringBack(name, children);
  }

  /** To be called after each key of a document. */
  checkConstraints() {
    for (const { table, row, wasSealed, hasStayed } of this.arrivals.splice(0)) {
      const isSealed = this.isUnderSeal(table, row);
      if (wasSealed || isSealed) (wasSealed && isSealed && !hasStayed ? this.faults : this.risks).add('conflict');
    }
    for (const [table, { columns, key, otherKeys = [] }] of Object.entries(this.schema)) {
      for (const otherKey of otherKeys) this.checkPlaces(this.schema[table], otherKey, this.data[table]);
      for (const row of this.data[table]) {
        if (key.length && this.find(table, row) !== row) this.faults.add('conflict');
        for (const [name, { required, unique, refers }] of Object.entries(columns)) {
          const value = row[name];
          if (value === null) {
            if (required) this.faults.add('invalid_value');
            continue;
          }
          const dangles = refers && !this.data[refers.table].some((parent) => parent[refers.column] === value);
          if (dangles && refers.rule !== 'declared') this.faults.add('conflict');
          if (unique && this.data[table].find((other) => other[name] === value) !== row) this.faults.add('conflict');
          if (unique) this.held.set(`${table} ${name} ${value}`, row);
        }
      }
    }
  }
}
