// Finds the parents that cells such as `category.name` name, with reads that the role could make itself.
import { quoted } from '../errors.js';
import { type JsonObject, writeJson } from '../language/json-value.js';
import { isGiven, type Problem, type SheetColumn, type SheetRow } from './sheet.js';
import type { ParentPath } from './targets.js';

/** Runs a read, and answers its rows. Numbers must keep their digits. It rejects with an error that has a `code`. */
export type ReadRows = (read: JsonObject) => Promise<readonly JsonObject[]>;

const VALUES_PER_READ = 2000;
const MOST_REMEMBERED = 50_000;

const identityOf = (value: unknown): string => (typeof value === 'string' ? value : writeJson(value));

/** Spaces around a name, and accents as characters of their own, cannot be seen in a spreadsheet. */
const tidied = (value: unknown): unknown => (typeof value === 'string' ? value.trim().normalize() : value);

/** The parents of one column, by the values of its cells. */
export class Parents {
  /** Null where there are several. */
  private readonly known = new Map<string, JsonObject | null>();
  private readonly path: ParentPath;

  constructor(
    readonly column: SheetColumn,
    /** Its place in a row's values. */
    private readonly place: number,
    private readonly read: ReadRows,
  ) {
    this.path = column.target.parent as ParentPath;
  }

  private async rowsHolding(values: readonly unknown[]): Promise<readonly JsonObject[] | undefined> {
    const { table, column, on } = this.path;
    const include = [...new Set([column, ...Object.keys(on)])];
    try {
      return await this.read({ from: table, include, where: { [column]: ['in', values] } });
    } catch (error) {
      if ((error as { code?: string }).code === 'invalid_value') return undefined;
      throw error;
    }
  }

  /**
   * Only the database knows whether "Food" finds "food", or which value does not fit the column. So the values that no
   * row spells alike are asked for again, in halves, until none finds a row or one is left.
   */
  private async find(values: readonly unknown[]): Promise<void> {
    const rows = await this.rowsHolding(values);
    if (rows?.length === 0) return;
    if (values.length === 1) {
      if (rows) this.known.set(identityOf(values[0]), rows.length > 1 ? null : (rows[0] as JsonObject));
      return;
    }
    const found = new Map<string, JsonObject | null>();
    for (const row of rows ?? []) {
      const identity = identityOf(row[this.path.column]);
      found.set(identity, found.has(identity) ? null : row);
    }
    for (const [identity, row] of found) this.known.set(identity, row);
    const left = values.filter((value) => !found.has(identityOf(value)));
    const half = left.length < values.length ? left.length : left.length >> 1;
    for (const part of [left.slice(0, half), left.slice(half)]) if (part.length) await this.find(part);
  }

  /** Call it before `of` or `problemOf` for these rows. */
  async lookUp(rows: readonly SheetRow[]): Promise<void> {
    if (this.known.size > MOST_REMEMBERED) this.known.clear();
    const wanted = new Map<string, unknown>();
    for (const { values } of rows) {
      const value = values[this.place];
      if (!isGiven(value) || this.known.has(identityOf(value))) continue;
      for (const each of [value, tidied(value)])
        if (!this.known.has(identityOf(each))) wanted.set(identityOf(each), each);
    }
    const values = [...wanted.values()];
    for (let start = 0; start < values.length; start += VALUES_PER_READ)
      await this.find(values.slice(start, start + VALUES_PER_READ));
  }

  private found(value: unknown): JsonObject | null | undefined {
    const exact = this.known.get(identityOf(value));
    return exact === undefined ? this.known.get(identityOf(tidied(value))) : exact;
  }

  /** The parent's columns that the row refers to. */
  of({ values }: SheetRow): JsonObject | undefined {
    const value = values[this.place];
    return (isGiven(value) && this.found(value)) || undefined;
  }

  problemOf({ values }: SheetRow): Problem | undefined {
    const value = values[this.place];
    const found = isGiven(value) ? this.found(value) : {};
    if (found) return undefined;
    const { table, column } = this.path;
    const subject = found === null ? `Several rows of ${quoted(table)} have` : `No row of ${quoted(table)} has`;
    return { header: this.column.header, message: `${subject} the ${quoted(column)} ${quoted(identityOf(value))}.` };
  }
}
