import type { ColumnType } from '../../values/column-type.js';
import type { Ask } from '../introspection.js';

/** A type where it is used: in a column, an argument or a result. */
export interface TypeUse {
  readonly typeId: string;
  /** The type modifier (`atttypmod`), which encodes a length or a precision. Negative if there is none. */
  readonly modifier: number;
  readonly collation?: string | null;
}

interface TypeRow {
  readonly id: string;
  readonly name: string;
  readonly quotedName: string;
  readonly builtIn: boolean;
  readonly form: 'domain' | 'array' | 'enum' | 'composite' | 'range' | 'pseudo' | 'base';
  /** A domain's base, an array's element, or a range's bound. */
  readonly innerId: string;
  readonly modifier: number;
  readonly notNull: boolean;
  readonly hasDefault: boolean;
  readonly delimiter: string;
  readonly sortable: boolean;
  readonly labels: string[] | null;
  /** The table or view whose row this type is. */
  readonly rowOf: { readonly schema: string; readonly name: string } | null;
  readonly fields: (TypeUse & { readonly name: string })[] | null;
}

export type Types = ReadonlyMap<string, TypeRow>;

/** Runs a query with its rows aggregated into JSON, so that booleans and arrays arrive as such, and not as text. */
export async function askRows<Row>(ask: Ask, sql: string, values?: readonly string[]): Promise<Row[]> {
  const [answer] = await ask(`select coalesce(json_agg(found), '[]') as list from (${sql}) found`, values);
  return JSON.parse(String(answer?.list)) as Row[];
}

export const oidList = (ids: readonly string[]): string => `{${[...new Set(ids)].join()}}`;

/** SQL for the quoted collation of the `pg_attribute` row `a`, which is null for the database's default. */
export const COLLATION = `case when a.attcollation not in (0, 100) then (
  select case when pg_collation_is_visible(oid) then '' else collnamespace::regnamespace || '.' end
    || '"' || replace(collname, '"', '""') || '"'
  from pg_collation where oid = a.attcollation) end`;

/** Version 14 brought multiranges, and with them the column that is read through JSON here. */
const BOUND = `(select rngsubtype from pg_range r where t.typtype in ('r', 'm')
  and (rngtypid = t.oid or to_jsonb(r) ->> 'rngmultitypid' = t.oid::text))`;

const TYPES = `
  with recursive used(id) as (
    select unnest($1::oid[])
    union
    select unnest(array[t.typbasetype, t.typelem, ${BOUND}] || array(select atttypid from pg_attribute where attrelid = t.typrelid))
    from used join pg_type t on t.oid = used.id
  ), ordered(id) as (
    select opcintype from pg_opclass where opcdefault and opcmethod = (select oid from pg_am where amname = 'btree')
  )
  select t.oid as id, typname as name, typnamespace = 'pg_catalog'::regnamespace as "builtIn",
    case when pg_type_is_visible(t.oid) then '' else typnamespace::regnamespace || '.' end
      || quote_ident(typname) as "quotedName",
    case when typtype = 'd' then 'domain' when typtype = 'e' then 'enum' when typtype = 'c' then 'composite'
      when typtype = 'p' then 'pseudo' when typtype in ('r', 'm') then 'range'
      when typinput = 'array_in'::regproc then 'array' else 'base' end as form,
    case typtype when 'd' then typbasetype else coalesce(${BOUND}, typelem) end as "innerId",
    typtypmod as modifier, typnotnull as "notNull", typdefault is not null as "hasDefault", typdelim as delimiter,
    t.oid in (
      select id from ordered
      union select castsource from pg_cast join ordered on id = casttarget where castmethod = 'b' and castcontext = 'i'
    ) as sortable,
    case typtype when 'e' then array(select enumlabel from pg_enum where enumtypid = t.oid order by enumsortorder) end as labels,
    (select json_build_object('schema', nspname, 'name', relname)
      from pg_class c join pg_namespace home on home.oid = relnamespace where c.oid = t.typrelid) as "rowOf",
    case typtype when 'c' then array(
      select json_build_object('name', attname, 'typeId', atttypid, 'modifier', atttypmod, 'collation', ${COLLATION})
      from pg_attribute a where attrelid = t.typrelid and attnum > 0 and not attisdropped order by attnum
    ) end as fields
  from pg_type t where t.oid = any(array(select id from used))`;

/** Reads the given types, and the types that they are built from: bases, elements, bounds and fields. */
export async function readTypes(ask: Ask, ids: readonly string[]): Promise<Types> {
  const rows = await askRows<TypeRow>(ask, TYPES, [oidList(ids)]);
  return new Map(rows.map((row) => [row.id, row]));
}

const integer = (bits: bigint): ColumnType => ({
  kind: 'integer',
  min: -(1n << (bits - 1n)),
  max: (1n << (bits - 1n)) - 1n,
});

const BUILT_IN: Readonly<Record<string, ColumnType>> = {
  int2: integer(16n),
  int4: integer(32n),
  int8: integer(64n),
  numeric: { kind: 'decimal' },
  float4: { kind: 'float', single: true },
  float8: { kind: 'float' },
  bool: { kind: 'boolean' },
  text: { kind: 'text' },
  varchar: { kind: 'text' },
  bpchar: { kind: 'text', padded: true },
  name: { kind: 'text', maxBytes: 63 },
  char: { kind: 'other', maxBytes: 1 },
  time: { kind: 'other', fractionDigits: 6 },
  timetz: { kind: 'other', fractionDigits: 6 },
  uuid: { kind: 'uuid' },
  date: { kind: 'date' },
  timestamp: { kind: 'datetime' },
  timestamptz: { kind: 'datetime', zoned: true },
  json: { kind: 'json' },
  jsonb: { kind: 'json' },
  bytea: { kind: 'binary' },
};

const LENGTH_HEADER = 4;

function boundsOf(name: string, modifier: number): Partial<ColumnType> {
  if (modifier < 0) return {};
  if (name === 'varchar' || name === 'bpchar') return { maxLength: modifier - LENGTH_HEADER };
  if (name === 'bit' || name === 'varbit') return { maxLength: modifier };
  if (/^time(stamp)?(tz)?$/.test(name)) return { fractionDigits: modifier };
  if (name !== 'numeric') return {};
  // The scale is the lowest eleven bits, with a sign.
  const packed = modifier - LENGTH_HEADER;
  return { precision: packed >> 16, scale: (packed << 21) >> 21 };
}

/** The type's name for a cast. `bit` and `char` stay quoted, because unquoted they mean `bit(1)` and `char(1)`. */
const castName = ({ builtIn, name, quotedName }: TypeRow): string =>
  builtIn && name !== 'bit' && name !== 'char' ? name : quotedName;

function isComparable(types: Types, id: string): boolean {
  const type = types.get(id);
  if (type?.form === 'domain' || type?.form === 'array') return isComparable(types, type.innerId);
  if (type?.fields) return type.fields.every((field) => isComparable(types, field.typeId));
  return type?.form !== 'base' || type.sortable;
}

function shapeOf(types: Types, type: TypeRow, use: TypeUse): ColumnType {
  const element = type.form === 'array' ? types.get(type.innerId) : undefined;
  if (element) {
    // An array of a domain keeps the domain's name, since it cannot be compared with an array of the base type.
    const sqlType = `${castName(element)}[]`;
    if (element.delimiter !== ',') return { kind: 'other', sqlType };
    return { kind: 'array', sqlType, element: columnType(types, { ...use, typeId: element.id }) };
  }
  const sqlType = type.builtIn && type.name === 'bit' ? 'varbit' : castName(type);
  if (type.labels) return { kind: 'enum', sqlType, labels: type.labels };
  if (type.form === 'range')
    return { kind: 'other', sqlType, bound: columnType(types, { typeId: type.innerId, modifier: -1 }) };
  if (!type.builtIn) return { kind: type.name === 'citext' ? 'text' : 'other', sqlType };
  return { kind: 'other', ...BUILT_IN[type.name], sqlType, ...boundsOf(type.name, use.modifier) };
}

export function columnType(types: Types, use: TypeUse): ColumnType {
  const type = types.get(use.typeId);
  // Only a type that was dropped while the schema was being read is missing.
  if (!type) return { kind: 'other' };
  if (type.form === 'domain') return columnType(types, { ...use, typeId: type.innerId, modifier: type.modifier });
  return {
    ...shapeOf(types, type, use),
    ...(use.collation ? { collation: use.collation } : {}),
    ...(isComparable(types, type.id) ? {} : { incomparable: true }),
  };
}

/** The type itself or, for a domain, the type at the bottom of it. */
export function baseType(types: Types, id: string): TypeRow | undefined {
  const type = types.get(id);
  return type?.form === 'domain' ? baseType(types, type.innerId) : type;
}

/** Whether the type is a NOT NULL domain, or a domain over one. */
export function forbidsNull(types: Types, id: string): boolean {
  const type = types.get(id);
  return type?.form === 'domain' && (type.notNull || forbidsNull(types, type.innerId));
}
