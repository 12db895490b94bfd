import type { ValueKind } from '../description.js';
import type { OperatorSubject } from '../language/operators.js';
import type { ColumnConfig } from '../settings.js';

/**
 * What a column can hold. A PostgreSQL domain is resolved to its base type. A bound such as `max` or `maxLength` is
 * undefined if the database sets none.
 */
export interface ColumnType {
  readonly kind: ValueKind;
  /**
   * The database's name for the type. Undefined for a computed value.
   * - PostgreSQL: a name that can follow `::`. It has no length, so that a cast never truncates a value (`bpchar`,
   *   `varbit`, `"my schema".mood`, `int4[]`).
   * - MySQL: the bare data type (`varchar`, `bit`, `point`).
   * - SQLite: the declared type, in lower case.
   */
  readonly sqlType?: string;
  readonly min?: bigint;
  readonly max?: bigint;
  /** As in `decimal(precision, scale)`: the number of digits in all, and the number after the point. */
  readonly precision?: number;
  readonly scale?: number;
  /** A decimal that the database keeps as a double, as SQLite does. */
  readonly approximate?: boolean;
  /** A four-byte float. */
  readonly single?: boolean;
  /** In characters; for `bit(n)`, in bits. */
  readonly maxLength?: number;
  /** For binary columns, and for text that is bounded in bytes. */
  readonly maxBytes?: number;
  /** Whether the database pads values to a fixed length, as in `char(n)` and `binary(n)`. */
  readonly padded?: boolean;
  /** An enum's values, in their declared order. */
  readonly labels?: readonly string[];
  /** A date-time that is an instant, and not a wall-clock time: `timestamptz`, and MySQL's `timestamp`. */
  readonly zoned?: boolean;
  /** How many digits of fractional seconds a date-time or a time keeps. For a date-time, undefined means six. */
  readonly fractionDigits?: number;
  /** The one spelling that the configuration declares for a date-time column. */
  readonly stored?: ColumnConfig['stored'];
  /** The database's own type, where the configuration declares another kind and SQL has to convert between the two. */
  readonly held?: ColumnType;
  /** The type of an array's items. */
  readonly element?: ColumnType;
  /** For a PostgreSQL range or multirange: the type of its bounds. */
  readonly bound?: ColumnType;
  /** A value from inside JSON, where each row's may be of another kind. Its own kind is `json`. */
  readonly isMixed?: boolean;
  /** Text or a number from inside JSON, which is compared exactly and in the form that an index on it has. */
  readonly inJson?: boolean;
  /** MySQL only. */
  readonly charset?: string;
  /** Always set for text on MySQL. Elsewhere set only if it is not the default, and on PostgreSQL quoted. */
  readonly collation?: string;
  /** MariaDB only: text that a view computes, whose collation does not prevail over another as a column's does. */
  readonly weaklyCollated?: boolean;
  /** MySQL only: an enum or a set in the character set `binary`, whose labels the server sends as bytes. */
  readonly labelsAreBytes?: boolean;
  /**
   * The type has no usable `=` or order (PostgreSQL's `xml` and `point`, MySQL's geometries), so its
   * text is compared instead.
   */
  readonly incomparable?: boolean;
}

/** A value as it passes to and from a driver. Never a `Date`, and never a rounded number. */
export type Stored = string | number | bigint | Buffer | null;

export const INTEGER: ColumnType = { kind: 'integer' };
export const DECIMAL: ColumnType = { kind: 'decimal' };
export const FLOAT: ColumnType = { kind: 'float' };
export const BOOLEAN: ColumnType = { kind: 'boolean' };
export const TEXT: ColumnType = { kind: 'text' };
export const DATE: ColumnType = { kind: 'date' };
export const DATETIME: ColumnType = { kind: 'datetime' };
export const JSON_VALUE: ColumnType = { kind: 'json' };
export const MIXED: ColumnType = { kind: 'json', isMixed: true };
export const DYNAMIC: ColumnType = { kind: 'dynamic' };

/** The type in which values travel to and from the database. */
export const heldType = (type: ColumnType): ColumnType => type.held ?? type;

/** For a message in which the kind alone would not tell two columns apart. */
export const kindAsStored = ({ kind, held, stored }: ColumnType): string =>
  held ? `${kind} (stored as ${stored ?? held.kind})` : kind;

export const isNumeric = ({ kind }: ColumnType): boolean =>
  kind === 'integer' || kind === 'decimal' || kind === 'float';
export const isTextual = ({ kind }: ColumnType): boolean => ['text', 'enum', 'uuid', 'other', 'dynamic'].includes(kind);
export const isMoment = ({ kind }: ColumnType): boolean => kind === 'date' || kind === 'datetime';
export const isContainer = ({ kind }: ColumnType): boolean => kind === 'json' || kind === 'array';
export const isOrdered = ({ kind, isMixed }: ColumnType): boolean => kind !== 'json' || isMixed === true;

/** For each class of operators (an operator's `subject`), whether it can be applied to a column type. */
export const FITS_SUBJECT: Readonly<Record<OperatorSubject, (type: ColumnType) => boolean>> = {
  any: () => true,
  ordered: isOrdered,
  text: (type) => isTextual(type) || type.isMixed === true,
  container: isContainer,
  span: ({ kind, bound }) => kind === 'array' || bound !== undefined,
  collection: (type) => isContainer(type) || type.bound !== undefined,
};
