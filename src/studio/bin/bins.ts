// Reads, restores and deletes trashed rows. A table's "bin" is its soft-deleted rows.
import { type Api, problemOf } from '../data/api.js';
import { type Json, plainText, type Row, rowsIn } from '../data/json.js';
import { columnNamed, idOf, keyIdentity, keyOf, may, type Table, whereKeyIn } from '../data/tables.js';

export interface Bin {
  readonly table: Table;
  /** Unknown to a role that may use no aggregates. */
  readonly count?: number;
  /** When its newest row was trashed, if the table records that. */
  readonly latest?: string;
}

export interface Item {
  readonly id: string;
  readonly table: Table;
  readonly row: Row;
  readonly key?: Row;
  readonly trashedAt?: string;
}

type Operation = readonly [Table, object];

/** The default of `limits.keys`. */
const KEYS_A_DOCUMENT = 100;

/** Runs the operations as one document, and so in one transaction. Splits them if they exceed the gateway's limits. */
async function runAll(api: Api, operations: readonly Operation[], signal?: AbortSignal): Promise<Json[]> {
  if (!operations.length) return [];
  if (operations.length <= KEYS_A_DOCUMENT) {
    const document = new Map(operations.map(([table, keys], index) => [`bin${index}`, { from: table.name, ...keys }]));
    try {
      return [...(await api.run(document, signal)).values()];
    } catch (error) {
      if (operations.length === 1 || problemOf(error).code !== 'limit_exceeded') throw error;
    }
  }
  const half = Math.ceil(operations.length / 2);
  return [
    ...(await runAll(api, operations.slice(0, half), signal)),
    ...(await runAll(api, operations.slice(half), signal)),
  ];
}

const rowsChanged = (answers: readonly Json[]): number => answers.flat().length;

/** The trash column, if it is readable and holds the time of trashing. A boolean one does not. */
function stampColumn(table: Table): string | undefined {
  const column = columnNamed(table, table.trashColumn);
  return column?.read && column.kind !== 'boolean' ? column.name : undefined;
}

const asStamp = (value: Json | undefined): string | undefined =>
  typeof value === 'string' && /^\d{4}-/.test(value) && !Number.isNaN(Date.parse(value)) ? value : undefined;
const newestFirst = (one?: string, other?: string): number =>
  (other ? Date.parse(other) : 0) - (one ? Date.parse(one) : 0);

export const canOpenBin = (table: Table): boolean => may(table, 'read') && may(table, 'restore');

/** Reads one row, or none: the bin's count and latest stamp, or without aggregates its newest row. */
function summaryOf(table: Table, mayAggregate: boolean): object {
  const max = stampColumn(table);
  if (mayAggregate) return { include: [{ count: '*' }, ...(max ? [{ max }] : [])] };
  return { include: max && [{ column: max, as: 'max' }], order: max && { [max]: 'desc' }, limit: 1 };
}

/** Loads the bins that are not empty, starting with the one that had a row trashed most recently. */
export async function loadBins(
  api: Api,
  tables: readonly Table[],
  mayAggregate: boolean,
  signal: AbortSignal,
): Promise<Bin[]> {
  const operations = tables.map((table): Operation => [table, { trashed: 'only', ...summaryOf(table, mayAggregate) }]);
  const answers = await runAll(api, operations, signal);
  return tables
    .flatMap((table, index) =>
      rowsIn(answers[index]).map((summary) => ({
        table,
        count: mayAggregate ? Number(plainText(summary.get('count') ?? null)) : undefined,
        latest: stampColumn(table) && asStamp(summary.get('max')),
      })),
    )
    .filter(({ count }) => count !== 0)
    .sort((one, other) => newestFirst(one.latest, other.latest));
}

/** The newest rows of all these bins together. */
export async function loadItems(api: Api, bins: readonly Bin[], limit: number, signal: AbortSignal): Promise<Item[]> {
  const tables = bins.slice(0, limit).map(({ table }) => table);
  const operations = tables.map((table): Operation => {
    const stamp = stampColumn(table);
    return [table, { trashed: 'only', order: stamp && { [stamp]: 'desc' }, limit }];
  });
  const answers = await runAll(api, operations, signal);
  return tables
    .flatMap((table, place) =>
      rowsIn(answers[place]).map((row, index) => {
        const key = keyOf(table, row);
        const id = `${table.name} ${key ? keyIdentity(key) : index}`;
        return { id, table, row, key, trashedAt: asStamp(row.get(table.trashColumn ?? '')) };
      }),
    )
    .sort((one, other) => newestFirst(one.trashedAt, other.trashedAt))
    .slice(0, limit);
}

/**
 * Sorts each table after the tables that refer to it, so that no foreign key blocks a delete, and no row is deleted
 * uncounted by a cascade.
 */
function childrenFirst(tables: readonly Table[]): Table[] {
  const [seen, ordered] = [new Set<Table>(), [] as Table[]];
  function visit(table: Table): void {
    if (seen.has(table)) return;
    seen.add(table);
    const children = table.relations.filter(
      ({ on, many }) => on && (many || String(Object.values(on)) === String(table.key)),
    );
    tables.filter(({ name }) => children.some((relation) => relation.table === name)).forEach(visit);
    ordered.push(table);
  }
  tables.forEach(visit);
  return ordered;
}

function byTable(items: readonly Item[], operation: (table: Table, keys: Row[]) => object): Operation[] {
  const keysIn = (table: Table): Row[] => items.flatMap((item) => (item.table === table && item.key ? [item.key] : []));
  return childrenFirst(items.map(({ table }) => table)).map((table) => [table, operation(table, keysIn(table))]);
}

export async function restore(api: Api, items: readonly Item[]): Promise<number> {
  return rowsChanged(
    await runAll(
      api,
      byTable(items, (_, keys) => ({ restore: keys.map(idOf) })),
    ),
  );
}

/** Deletes by a filter on trashed rows, since `remove` by id would also delete a row that someone has just restored. */
export async function remove(api: Api, items: readonly Item[]): Promise<number> {
  const removal = (table: Table, keys: Row[]): object => ({
    remove: true,
    trashed: 'only',
    where: whereKeyIn(table, keys),
  });
  return rowsChanged(await runAll(api, byTable(items, removal)));
}

/** Emptying needs a stamp or a count, to tell which rows the user has agreed to. */
export const canEmpty = ({ table, latest, count }: Bin): boolean =>
  may(table, 'remove') && (latest !== undefined || count !== undefined);

/** Empties the bins, but spares rows trashed since they were loaded, which the user has not agreed to delete. */
export async function empty(api: Api, bins: readonly Bin[]): Promise<number> {
  const operations = childrenFirst(bins.map(({ table }) => table)).map((table): Operation => {
    const { latest, count } = bins.find((bin) => bin.table === table) as Bin;
    const stamp = stampColumn(table);
    const seen = stamp && latest ? { where: { [stamp]: ['<=', latest] } } : { where: { true: true }, expect: count };
    return [table, { remove: true, trashed: 'only', ...seen }];
  });
  return rowsChanged(await runAll(api, operations));
}
