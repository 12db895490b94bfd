import { execFile } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { withCleanup } from '../cleanup.js';
import { figure } from '../columns.js';
import type { Engine } from '../data/engines.js';
import { createScratch, type Scratch } from '../data/scratch.js';
import { valueAt } from '../json.js';
import { median } from '../lists.js';
import type { Options } from '../options.js';
import { printTable, progress, type Row } from '../report.js';
import { createTemporaryFolder } from '../temporary-folder.js';
import type { Section } from './section.js';

const ROW_COUNTS = [100_000, 1_000_000];
const CATEGORIES = 100;
const COLUMNS = 'sku,name,price,stock,in_stock,listed_on,category_id';
const KEYS = {
  'id only': '',
  'unique, foreign key': ', unique (sku), foreign key (category_id) references category (id)',
};
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

interface Cost {
  readonly seconds: number;
  readonly peakMb: number;
}

function* linesOf(count: number): Generator<string> {
  yield `${COLUMNS}\n`;
  for (let row = 1; row <= count; row++) {
    const name = row % 10 ? `Product number ${row}` : `"Crème, ""fine"" ${row}"`;
    const day = new Date(Date.UTC(2020, 0, 1 + (row % 1500))).toISOString().slice(0, 10);
    const category = row % 20 ? 1 + (row % CATEGORIES) : '';
    yield `SKU-${String(row).padStart(8, '0')},${name},${(row % 100_000) / 100},${row % 500},${row % 3 > 0},${day},${category}\n`;
  }
}

async function timed(command: string, args: readonly string[]): Promise<Cost> {
  const started = performance.now();
  const { stderr } = await promisify(execFile)(command, args);
  return { seconds: (performance.now() - started) / 1000, peakMb: Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024 };
}

async function checkCount(database: Scratch, count: number): Promise<void> {
  const found = Number(valueAt(await database.rows('select count(*) as n from product'), '0', 'n'));
  if (found !== count) throw new Error(`The table has ${found} rows, and not ${count}.`);
}

async function rowsOn(
  engine: Engine,
  keys: keyof typeof KEYS,
  file: string,
  count: number,
  options: Options,
): Promise<Row[]> {
  const database = await createScratch(engine);
  const categories = Array.from({ length: CATEGORIES }, (_, index) => `(${index + 1})`).join();
  await database.run(`
    create table category (id integer primary key); insert into category values ${categories};
    create table product (
      id ${database.generatedKey}, sku varchar(20) not null, name varchar(80), price decimal(10, 2), stock integer,
      in_stock boolean, listed_on date, category_id integer${KEYS[keys]}
    )`);
  const cosmicql = (...args: string[]): Promise<Cost> =>
    timed(process.execPath, ['--import', REPORT_PEAK, options.cosmicqlScript, ...args, '--database', database.url]);
  const copy = (what: string): Promise<Cost> =>
    timed('psql', [database.url, '--no-psqlrc', '--command', `\\copy ${what} csv header`]);
  const costs = new Map<string, Cost[]>();
  const measure = async (name: string, run: () => Promise<Cost>): Promise<void> => {
    costs.set(name, [...(costs.get(name) ?? []), await run()]);
    await checkCount(database, count);
  };
  const out = `${file}.out`;
  for (let round = 0; round < options.rounds; round++) {
    await database.truncate('product');
    if (engine === 'postgres') {
      await measure('copy import', () => copy(`product (${COLUMNS}) from '${file}'`));
      await database.truncate('product');
    }
    await measure('import', () => cosmicql('import', 'product', file));
    if (keys === 'id only') {
      await database.analyze(['product']);
      if (engine === 'postgres') await measure('copy export', () => copy(`product to '${out}'`));
      await measure('export', () => cosmicql('export', 'product', '--out', out));
      if ((await stat(out)).size < (await stat(file)).size) throw new Error('The export is too short.');
    } else await measure('import --by sku, all stored', () => cosmicql('import', 'product', file, '--by', 'sku'));
  }
  const medianOf = (name: string, key: keyof Cost): number => median((costs.get(name) ?? []).map((cost) => cost[key]));
  return [...costs.keys()]
    .filter((name) => !name.startsWith('copy'))
    .map((name) => ({
      database: engine,
      keys,
      command: name,
      rows: figure(count),
      s: medianOf(name, 'seconds').toFixed(1),
      'peak MB': figure(medianOf(name, 'peakMb')),
      ...(costs.has(`copy ${name}`) && {
        '\\copy s': medianOf(`copy ${name}`, 'seconds').toFixed(2),
        times: (medianOf(name, 'seconds') / medianOf(`copy ${name}`, 'seconds')).toFixed(1),
      }),
    }));
}

export const transfer: Section = {
  name: 'transfer',
  async run(options) {
    const rows: Row[] = [];
    for (const count of ROW_COUNTS) {
      const file = join(await createTemporaryFolder(), 'products.csv');
      await pipeline(linesOf(count), createWriteStream(file));
      for (const engine of options.engines) {
        for (const keys of Object.keys(KEYS) as (keyof typeof KEYS)[]) {
          progress(`transfer-${engine}-${keys}-${count}`);
          rows.push(...(await withCleanup(() => rowsOn(engine, keys, file, count, options))));
        }
      }
    }
    printTable('Import and export', 'Whole commands, from their start to their end, on a file of seven columns.', rows);
  },
};
