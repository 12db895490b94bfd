import type { ErrorObject, ValidateFunction } from 'ajv';
import type { TableAccess } from '../../access/view.js';
import type { Column } from '../../catalog/catalog.js';
import { type ErrorDetail, type Path, quoted } from '../../errors.js';
import { pointerKeys } from '../../language/json-pointer.js';
import { type JsonObject, keysOf } from '../../language/json-value.js';
import { isNumeric, type Stored } from '../../values/column-type.js';
import { operandOf, PENDING } from '../slots.js';
import { type GivenRow, isRelative, type Values } from './write-plan.js';

/** Rules see a value as it would be read back, so that `"5"` cannot slip past a `minimum`. */
function asRead(column: Column, stored: Stored): unknown {
  const value: unknown = stored === null ? null : JSON.parse(column.codec.toJson(stored));
  return isNumeric(column.type) && typeof value === 'string' ? Number(value) : value;
}

function placeOf({ instancePath, params }: ErrorObject): string[] {
  const steps = pointerKeys(instancePath);
  const named: unknown = params.missingProperty ?? params.additionalProperty;
  return typeof named === 'string' ? [...steps, named] : steps;
}

const isAbsence = (error: ErrorObject): boolean =>
  error.instancePath === '' && error.params.missingProperty !== undefined;

export class RowValidator {
  /** Whether a column's rule depends on other columns, which a partial row may not hold. */
  readonly crossesColumns: boolean;
  private readonly text: string;

  constructor(
    private readonly validate: ValidateFunction,
    schema: JsonObject,
  ) {
    const plainKeys = ['type', 'properties', 'required', 'additionalProperties', 'title', 'description', '$comment'];
    this.text = JSON.stringify(schema);
    this.crossesColumns = keysOf(schema).some((key) => !plainKeys.includes(key)) || this.text.includes('"$data"');
  }

  /** Whether the schema may say something of the column. */
  mentions(column: Column): boolean {
    return this.text.includes(column.name);
  }

  /** The failures that are certain from the document's values alone, before anything is written. */
  checkGiven(access: TableAccess, path: Path, values: Values, isNew: boolean): ErrorDetail[] {
    const unknown = new Set(
      [...values].filter(([, value]) => value === PENDING || isRelative(value)).map(([column]) => column.name),
    );
    const given = [...values].filter(([column]) => !unknown.has(column.name)) as [Column, Stored][];
    const awaitsDefault = (column: Column): boolean =>
      column.hasDefault && !values.has(column) && this.mentions(column);
    const isWhole = isNew && !unknown.size && ![...access.table.columns.values()].some(awaitsDefault);
    const isCertain = (error: ErrorObject): boolean =>
      isWhole ||
      error.schemaPath.startsWith('#/properties/') ||
      (isNew && error.schemaPath === '#/required' && !unknown.has(placeOf(error)[0] ?? ''));
    return this.errorsOf(given)
      .filter(isCertain)
      .map((error) => detailOf(error, access, path));
  }

  /**
   * The failures of the row as it is now stored, less those that it already had in columns that the write left alone.
   */
  checkStored(
    access: TableAccess,
    row: GivenRow,
    columns: readonly Column[],
    after: readonly Stored[],
    before?: readonly Stored[],
  ): ErrorDetail[] {
    const errorsIn = (stored: readonly Stored[]): ErrorObject[] =>
      this.errorsOf(
        columns
          .map((column, index) => [column, stored[index] ?? null] as const)
          .filter(([column, value]) => value !== null || row.values.has(column)),
      );
    const identity = (error: ErrorObject): string => `${error.instancePath} ${error.schemaPath}`;
    const old = new Set(before && errorsIn(before).map(identity));
    const written = new Set([...row.values.keys()].map((column) => column.name));
    return errorsIn(after)
      .filter(
        (error) => !(before && error.schemaPath === '#/required') && error.schemaPath !== '#/additionalProperties',
      )
      .filter((error) => !old.has(identity(error)) || written.has(placeOf(error)[0] ?? ''))
      .map((error) => detailOf(error, access, row.path));
  }

  /**
   * A null is checked against its own column's rule. For `required` and the rules of other columns, it counts as
   * absent.
   */
  private errorsOf(values: readonly (readonly [Column, Stored])[]): ErrorObject[] {
    const errorsIn = (row: typeof values): ErrorObject[] => {
      if (this.validate(Object.fromEntries(row.map(([column, stored]) => [column.name, asRead(column, stored)]))))
        return [];
      // The failure of an `if` only repeats that of its branch.
      return (this.validate.errors ?? []).filter((error) => error.keyword !== 'if');
    };
    const nulls = values.filter(([, stored]) => stored === null).map(([column]) => column.name);
    if (!nulls.length) return errorsIn(values);
    const ofNulls = errorsIn(values).filter(
      (error) =>
        error.schemaPath.startsWith('#/properties/') && nulls.includes(placeOf(error)[0] ?? '') && !crosses(error),
    );
    const ofOthers = errorsIn(values.filter(([, stored]) => stored !== null));
    return [
      ...ofOthers,
      ...ofNulls.filter((error) => !ofOthers.some((other) => placeOf(other)[0] === placeOf(error)[0])),
    ];
  }
}

const crosses = ({ parentSchema, keyword }: ErrorObject): boolean =>
  operandOf(parentSchema?.[keyword], '$data') !== undefined;

function detailOf(error: ErrorObject, access: TableAccess, rowPath: Path): ErrorDetail {
  const place = placeOf(error);
  const [name] = place;
  if (name !== undefined && !access.known.has(name)) return { path: rowPath, message: 'The row breaks a rule.' };
  // Ajv's message for a rule across columns quotes the other column's value, which the role may not be allowed to read.
  const rule = crosses(error) ? `breaks its "${error.keyword}" rule against another column` : error.message;
  const message =
    name === undefined ? `The row ${rule}.` : `${quoted(name)} ${isAbsence(error) ? 'is required' : rule}.`;
  const steps = place.map((step, index) => (index > 0 && /^\d+$/.test(step) ? Number(step) : step));
  return { path: [...rowPath, ...steps], message };
}
