import { itemAt } from '../lists.js';
import type { Engine } from './engines.js';
import { createScratch, type Scratch, type Served } from './scratch.js';
import { TABLES, generateShop, type Sale, type Shop, type TableRow } from './shop.js';

const ROWS_PER_INSERT = 1000;

export interface ShopDatabase extends Served {
  /** The rows that it was filled with. */
  readonly shop: Shop;
  readSales(): Promise<unknown[]>;
  /** Leaves exactly `rows` in the `sale` table, with ids from 1. */
  resetSales(rows: readonly Sale[]): Promise<void>;
  /** Adds empty tables, each with a foreign key to the one before, until there are `count` in all. */
  addTablesUpTo(count: number): Promise<void>;
}

function literal(value: TableRow[string]): string {
  return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value);
}

function isForeignKey(column: string): boolean {
  return column.endsWith('_id');
}

async function createTable(scratch: Scratch, table: string, columns: readonly string[]): Promise<void> {
  const keys = columns.filter(isForeignKey);
  const parts = [
    `id ${scratch.generatedKey}`,
    ...columns.map((column) => (isForeignKey(column) ? `${column} integer not null` : column)),
    ...keys.map((key) => `foreign key (${key}) references ${key.slice(0, -'_id'.length)} (id)`),
  ];
  // InnoDB indexes foreign keys by itself.
  const indexed = scratch.engine === 'mysql' ? [] : keys;
  const indexes = indexed.map((key) => `create index ${table}_${key} on ${table} (${key})`);
  await scratch.run([`create table ${table} (${parts.join(',')})`, ...indexes].join(';'));
}

async function insert(scratch: Scratch, table: string, rows: readonly TableRow[]): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    const batch = rows.slice(start, start + ROWS_PER_INSERT);
    const columns = Object.keys(itemAt(batch, 0));
    const tuples = batch.map((row) => `(${Object.values(row).map(literal).join(',')})`);
    await scratch.run(`insert into ${table} (${columns.join(',')}) values ${tuples.join(',')}`);
  }
}

/** A scratch database that holds the generated music shop. `scale` multiplies the tracks and their albums. */
export async function createShopDatabase(engine: Engine, scale = 1): Promise<ShopDatabase> {
  const scratch = await createScratch(engine);
  const shop = generateShop(scale);
  for (const [table, columns] of Object.entries(TABLES)) await createTable(scratch, table, columns);
  for (const [table, rows] of Object.entries(shop)) await insert(scratch, table, rows);
  await scratch.analyze(Object.keys(shop));

  return {
    engine,
    url: scratch.url,
    shop,
    readSales: () => scratch.rows('select * from sale order by id'),

    async resetSales(rows) {
      await scratch.truncate('sale');
      await insert(scratch, 'sale', rows);
      if (rows.length) await scratch.analyze(['sale']);
    },

    async addTablesUpTo(count) {
      let parent = 'track';
      for (let number = Object.keys(TABLES).length + 1; number <= count; number++) {
        const table = `ledger${number}`;
        await createTable(scratch, table, [...TABLES.sale, 'note varchar(200)', 'due date', `${parent}_id`]);
        parent = table;
      }
    },
  };
}
