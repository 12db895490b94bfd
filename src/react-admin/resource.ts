// A table as react-admin wants it: records that each have one `id`, a string or a number.
import type { ColumnDescription, TableDescription } from '../description.js';
import { refusal } from './errors.js';
import type { AdminRecord, Fields, Identifier } from './types.js';

const asIdentifier = (value: unknown): Identifier => (typeof value === 'number' ? value : String(value));

function parsedList(text: string): unknown[] {
  try {
    const value: unknown = JSON.parse(text);
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}

export class Resource {
  readonly name: string;
  /** The columns that make the id. A view has no key, and is read by its `id` column if it has one. */
  readonly key: readonly string[];
  /** The field for a column that is called `id` and is not the whole key. */
  private readonly displacedId?: string;

  constructor(readonly table: TableDescription) {
    this.name = table.name;
    this.key = !table.key.length && this.column('id')?.read ? ['id'] : table.key;
    if (!this.column('id') || this.isKeyedById) return;
    this.displacedId = '_id';
    while (this.column(this.displacedId)) this.displacedId = `_${this.displacedId}`;
  }

  get isKeyedById(): boolean {
    return this.key.length === 1 && this.key[0] === 'id';
  }

  may(action: TableDescription['actions'][number]): boolean {
    return this.table.actions.includes(action);
  }

  /** Whether the role can read rows, and tell which is which. */
  get isReadableById(): boolean {
    return this.may('read') && this.key.length > 0 && this.key.every((name) => this.column(name)?.read);
  }

  column(name: string): ColumnDescription | undefined {
    return this.table.columns.find((column) => column.name === name);
  }

  fieldOf(column: string): string {
    return column === 'id' ? (this.displacedId ?? column) : column;
  }

  columnOf(field: string): string {
    return field === this.displacedId ? 'id' : field;
  }

  /** Whether the name is one of a record's own, or a computed column's. */
  hasField(field: string): boolean {
    const isComputed = this.table.computed?.some(({ name }) => name === field) ?? false;
    return field === 'id' || isComputed || this.column(this.columnOf(field)) !== undefined;
  }

  requireKey(use: 'read' | 'write'): void {
    if ((use === 'read' ? this.key : this.table.key).length) return;
    const message = `"${this.name}" has no key that this role can see, so its rows can only be listed. The gateway's configuration can declare one.`;
    throw refusal('unsupported', message);
  }

  idOfRow(row: Fields): Identifier {
    const values = this.key.map((name) => row[name]);
    return values.length === 1 ? asIdentifier(values[0]) : JSON.stringify(values);
  }

  /** The key's columns for an id as a write answers it: a value, or the object of a composite key. */
  keyOfWritten(written: unknown): Fields {
    return this.key.length === 1 ? { [this.key[0] as string]: written } : (written as Fields);
  }

  keyOf(id: Identifier): Fields {
    this.requireKey('read');
    const values = this.key.length === 1 ? [id] : parsedList(String(id));
    if (values.length === this.key.length && values.every((value) => typeof value !== 'object' && value !== undefined))
      return Object.fromEntries(this.key.map((name, index) => [name, values[index]]));
    const form = this.key.length === 1 ? 'a string or a number' : `a JSON list of ${this.key.join(', ')}`;
    throw refusal('invalid_value', `${JSON.stringify(id)} is no id of "${this.name}", which is ${form}.`);
  }

  /** The ids as `trash`, `restore` and `remove` take them. */
  idsToWrite(ids: readonly Identifier[]): unknown[] {
    this.requireKey('write');
    return ids.map((id) => this.keyOf(id)).map((key) => (this.key.length === 1 ? Object.values(key)[0] : key));
  }

  whereIdIn(ids: readonly Identifier[]): Fields {
    this.requireKey('read');
    const keys = ids.map((id) => this.keyOf(id));
    const [first = ''] = this.key;
    return this.key.length === 1 || !keys.length ? { [first]: ['in', keys.map((key) => key[first])] } : { $any: keys };
  }

  /** A row that has no readable key goes by its `position` in the list. */
  recordOf(row: Fields, position = 0): AdminRecord {
    const fields = Object.fromEntries(Object.entries(row).map(([name, value]) => [this.fieldOf(name), value]));
    const hasKey = this.key.length > 0 && this.key.every((name) => name in row);
    return { ...fields, id: hasKey ? this.idOfRow(row) : position };
  }
}
