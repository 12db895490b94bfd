// The tables that a document has read and written, so that a write wakes only the live reads that it can change.
import type { Column, Table } from '../catalog/catalog.js';
import { reachableFrom } from '../catalog/reachable.js';
import type { Tables } from '../pipeline.js';
import type { Level } from '../plan/read/level.js';
import { partsWithin } from '../plan/walk.js';
import { rowEncoderOf } from './answer/row-encoder.js';

/** Undefined stands for a table that is not known. */
type Name = string | undefined;

/** What a view, a function or a policy reads is not in the catalog. */
const hidesItsSources = ({ kind, privileges }: Table): boolean =>
  kind !== 'table' || [...privileges.values()].some(({ policiesShow }) => policiesShow);

function tablesOf(level: Level): Name[] {
  const selects = level.answer === 'page' ? level.page.selectsFrom(undefined) : [level.select];
  const own = partsWithin(selects).flatMap((part): Name[] => {
    if (part.kind === 'function' || part.kind === 'rowSql') return [undefined];
    return part.kind === 'table' || part.kind === 'search'
      ? [hidesItsSources(part.table) ? undefined : part.table.name]
      : [];
  });
  return [...own, ...rowEncoderOf(level).batches.flatMap((field) => tablesOf(field.level))];
}

const tablesByLevel = new WeakMap<Level, readonly Name[]>();

const asTables = (names: readonly Name[]): Tables =>
  names.includes(undefined) ? 'unknown' : new Set(names as string[]);

export class Touched {
  private readonly levels: Level[] = [];
  private readonly changed: Table[] = [];
  private isUnknown = false;

  read(level: Level): void {
    this.levels.push(level);
  }

  /** For the application's own SQL. */
  anything(): void {
    this.isUnknown = true;
  }

  added(table: Table): void {
    if (!this.changed.includes(table)) this.changed.push(table);
  }

  updated(table: Table, columns: readonly Column[]): void {
    this.added(table);
    for (const key of table.referencedBy)
      if (key.targetColumns.some((column) => columns.includes(column))) this.removed(key.table);
  }

  /** Foreign keys may pass the change on, by any number of steps. */
  removed(table: Table): void {
    const reached = reachableFrom(table, ({ referencedBy }) => referencedBy.map((key) => key.table));
    for (const each of reached) this.added(each);
  }

  get tablesRead(): Tables {
    if (this.isUnknown) return 'unknown';
    for (const level of this.levels) if (!tablesByLevel.has(level)) tablesByLevel.set(level, tablesOf(level));
    return asTables(this.levels.flatMap((level) => tablesByLevel.get(level) ?? []));
  }

  get tablesWritten(): Tables {
    return this.isUnknown
      ? 'unknown'
      : asTables(this.changed.map((table) => (table.hasSideEffects ? undefined : table.name)));
  }
}
