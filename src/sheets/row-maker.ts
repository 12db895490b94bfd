// Makes the rows of a document from those of a sheet.
import type { ColumnDescription } from '../description.js';
import type { ErrorDetail } from '../errors.js';
import type { JsonObject } from '../language/json-value.js';
import { Parents, type ReadRows } from './look-up-parents.js';
import type { Destination, Sheet } from './open-sheet.js';
import { ABSENT, EMPTY, type Problem, type SheetColumn, type SheetRow } from './sheet.js';

/** What an empty cell is written as. Undefined leaves the column out. */
interface WhenEmpty {
  readonly inNew: unknown;
  readonly inStored: unknown;
}

/** How one column of the table gets its value. */
interface Filler extends WhenEmpty {
  readonly name: string;
  readonly place: number;
  readonly column: SheetColumn;
  readonly parents?: Parents;
  /** The parent's column that holds the value. */
  readonly source?: string;
}

function whenEmpty(column: ColumnDescription, isId: boolean, keepsNulls: boolean): WhenEmpty {
  const { kind, nullable, hasDefault, required } = column;
  if (isId) return { inNew: undefined, inStored: undefined };
  if (nullable) return { inNew: keepsNulls && hasDefault ? null : undefined, inStored: null };
  if (kind === 'text') return { inNew: required ? '' : undefined, inStored: '' };
  return { inNew: undefined, inStored: null };
}

export class RowMaker {
  readonly parents: Parents[] = [];
  private readonly fillers: readonly Filler[];
  private readonly keyFillers: readonly Filler[];

  constructor({ columns, by = [], keepsNulls }: Sheet, { table }: Destination, read: ReadRows) {
    this.fillers = columns.flatMap((column, place) => {
      const { fills, parent } = column.target;
      const parents = parent && new Parents(column, place, read);
      if (parents) this.parents.push(parents);
      return fills.map((own) => ({
        ...whenEmpty(own, by.includes(own.name) || table.key.includes(own.name), keepsNulls),
        name: own.name,
        place,
        column,
        parents,
        source: Object.entries(parent?.on ?? {}).find(([, name]) => name === own.name)?.[0],
      }));
    });
    this.keyFillers = this.fillers.filter(({ name }) => by.includes(name));
  }

  /** Call it before the rows are made. `Parents.problemOf` then tells which have no parent. */
  async lookUpParents(rows: readonly SheetRow[]): Promise<void> {
    for (const parents of this.parents) await parents.lookUp(rows);
  }

  private objectOf(fillers: readonly Filler[], row: SheetRow, when: keyof WhenEmpty): JsonObject {
    const object: Record<string, unknown> = {};
    for (const filler of fillers) {
      const { name, parents, source = '' } = filler;
      let value = row.values[filler.place];
      if (value === ABSENT) continue;
      if (value === EMPTY || (parents && value === '')) value = filler[when];
      else if (parents && value !== null) value = parents.of(row)?.[source];
      if (value === undefined) continue;
      if (name === '__proto__') Object.defineProperty(object, name, { value, enumerable: true });
      else object[name] = value;
    }
    return object;
  }

  /** Its values in the columns of `by`, as far as it has them. */
  keyOf(row: SheetRow): JsonObject {
    return this.objectOf(this.keyFillers, row, 'inNew');
  }

  /** An empty cell is null, but a new row leaves it out to get the default. Bad cells are left out. */
  rowOf(row: SheetRow, isNew: boolean): JsonObject {
    return this.objectOf(this.fillers, row, isNew ? 'inNew' : 'inStored');
  }

  /** One of a refusal's `details`, under the file's header. Its path is `[key, action, row, column]`. */
  problemOf({ path, message, hint }: ErrorDetail): Problem {
    const name = path[3] === undefined ? undefined : String(path[3]);
    const header = this.fillers.find((filler) => filler.name === name)?.column.header ?? name;
    // The gateway's other hints are about documents, which this person has not written.
    return { header, message: hint && /Did you mean|did you mean/.test(hint) ? `${message} ${hint}` : message };
  }
}
