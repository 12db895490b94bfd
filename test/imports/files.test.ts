// How a file is read does not depend on the database.
import { beforeEach, describe, expect, test } from '@jest/globals';
import { useFixture } from '../support/gateway.js';
import { importText, type Options } from './support.js';

const fixture = useFixture(
  'sqlite',
  `create table category (id {id}, name varchar(20) unique, note text);
   insert into category (name) values ('food');
   create table product (
     id {id}, sku varchar(9), name text, price decimal(12, 2), weight decimal(8, 3), stock int, in_stock boolean,
     listed_on date, seen_at datetime, category_id int references category (id)
   )`,
);
beforeEach(() => fixture.db.run('delete from product'));

async function rowsOf(content: string | Buffer, options?: Options) {
  const { problems } = await importText(fixture, 'product', content, options);
  expect(problems).toEqual([]);
  const { product } = await fixture.run({ product: { exclude: ['id'] } });
  await fixture.db.run('delete from product');
  return product.map((row: object) => Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)));
}

const oneColumn = (header: string, cells: string[]) =>
  `sku;${header}\n${cells.map((cell, index) => `s${index};${cell}\n`).join('')}`;
const valuesOf = async (header: string, cells: string[], options?: Options) =>
  (await rowsOf(oneColumn(header, cells), options)).map((row: any) => row[header]);
const problemsOf = async (content: string | Buffer, options?: Options) =>
  (await importText(fixture, 'product', content, options)).problems;
const refusalOf = (content: string | Buffer, options?: Options) =>
  importText(fixture, 'product', content, options).then(
    () => 'no refusal',
    ({ message, setting }) => `${message} [${setting}]`,
  );

describe('a file as people save it', () => {
  const CLEAN = 'sku,name,price,category.name\nA1,"Crème, ""fine""\nmilk",1234.5,food\n007,Tee für 5 €,3,\n';
  const ROWS = [
    { sku: 'A1', name: 'Crème, "fine"\nmilk', price: 1234.5, category_id: 1 },
    { sku: '007', name: 'Tee für 5 €', price: 3 },
  ];
  const rowByRow = (change: (line: string) => string, ending = '\n') =>
    CLEAN.split(/\n(?!milk)/)
      .slice(0, -1)
      .map((line) => change(line) + ending)
      .join('');
  const delimitedBy = (delimiter: string) => CLEAN.replace(/,(?! )/g, delimiter);

  test.each<[string, string | Buffer]>([
    ['clean', CLEAN],
    ['with a byte-order mark', `\ufeff${CLEAN}`],
    ['in UTF-16', Buffer.from(`\ufeff${delimitedBy('\t')}`, 'utf16le')],
    ['in UTF-16 without a mark, big end first', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['in Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
    ['with CRLF', rowByRow(String, '\r\n')],
    ['with CR', rowByRow(String, '\r')],
    ['with CR CR LF', rowByRow(String, '\r\r\n')],
    ['with mixed endings', CLEAN.replace('food\n', 'food\r\n')],
    ['without a last ending', CLEAN.trimEnd()],
    ['with an end mark', `${CLEAN}\x1a`],
    ['with semicolons', delimitedBy(';')],
    ['with bars', delimitedBy('|')],
    ['with a sep= line', `sep=~\n${delimitedBy('~')}`],
    ['with a space after each comma', CLEAN.replace(/,(?! )/g, ', ')],
    ['with spaces around the name of a parent', CLEAN.replace('food', ' food ')],
    [
      'with every cell in quotes',
      '"sku","name","price","category.name"\n"A1","Crème, ""fine""\nmilk","1234.5","food"\n"","","",""\n"007","Tee für 5 €","3",""',
    ],
    ['with title rows', `Price list,,,\nname,Spring\n\n${CLEAN}`],
    ['with blank rows', `\n${rowByRow((line) => `${line}\n,,,\n`)}`],
    ['with empty columns', rowByRow((line) => `,${line},,`)],
    ['with a delimiter after each row but the header', CLEAN.replace('food', 'food,').replace('3,', '3,,')],
    ['with other spellings of the headers', CLEAN.replace(/.*/, ' SKU ,Name,PRICE,Category . Name')],
    [
      'as JSON Lines',
      `${JSON.stringify({ ...ROWS[0], category_id: undefined, category: { name: 'food' } })}\r\n\r\n${JSON.stringify({ ...ROWS[1], category: null })}`,
    ],
  ])('%s gives the same rows, in pieces of any size', async (_, content) => {
    for (const pieceBytes of [1, 7, 65_536]) expect(await rowsOf(content, { pieceBytes })).toEqual(ROWS);
  });

  test('what is presumed or passed over is said', async () => {
    const content = Buffer.from('Liste\nname;listed_on\nCrème;03.04.2024\n', 'latin1');
    expect((await importText(fixture, 'product', content)).notes).toEqual([
      'The file is read as Windows-1252.',
      'The header is in line 2. The lines above it are passed over, from "Liste" on.',
      'listed_on: Dates with dots have the day first, so "03.04.2024" is 2024-04-03.',
    ]);
  });
});

describe('numbers', () => {
  test.each<[string, string[], number[]]>([
    ['price', ['1.234,50', ' 3,00 ', '1.234', '-0,5'], [1234.5, 3, 1234, -0.5]],
    ['price', ['1,234.50', '1,234', '.5', '+2', '12,34,567.8'], [1234.5, 1234, 0.5, 2, 1234567.8]],
    ['price', ['1 234,5', '1\u202f234', "1'234"], [1234.5, 1234, 1234]],
    ['price', ['$1,200.00', '($5.25)', '-$1', '$-2', '7.50-', '−3'], [1200, -5.25, -1, -2, -7.5, -3]],
    ['price', ['1.234,50 €', '1,5E+2'], [1234.5, 150]],
    ['stock', ['1,234,567', '1,234', '12.0', '007'], [1234567, 1234, 12, 7]],
  ])('%s: %j', async (header, cells, values) => expect(await valuesOf(header, cells)).toEqual(values));

  test('a column that fits both marks needs the flag, which settles it', async () => {
    expect(await refusalOf(oneColumn('price', ['5', '1,234']))).toMatch(
      /^line 3, price: "1,234" is 1234 .* 1.234 .*\[decimal\]/,
    );
    expect(await refusalOf(oneColumn('weight', ['1.234']))).toMatch(/\[decimal\]/);
    expect(await refusalOf('sku,price\nA,1.200')).toMatch(/\[decimal\]/);
    expect(await valuesOf('weight', ['1,234'], { decimal: 'comma' })).toEqual([1.234]);
    expect(await valuesOf('weight', ['1,234'], { decimal: 'point' })).toEqual([1234]);
  });

  test('a point is a decimal one where programs write it so, and whole numbers follow the other columns', async () => {
    expect(await rowsOf('sku,weight\nA,1.234')).toEqual([{ sku: 'A', weight: 1.234 }]);
    expect(await rowsOf('price;stock\n1,5;1.200')).toEqual([{ price: 1.5, stock: 1200 }]);
  });

  test('cells that do not fit their column are named', async () => {
    expect(
      await problemsOf(oneColumn('price', ['1.5', '2.5', '1,5', '1,234', '12%', '1,23,4', '1.23457E+11'])),
    ).toEqual([
      `line 4, price: "1,5" does not fit the column's decimal point, as in "1.5" in line 2.`,
      expect.stringMatching(/^line 5, price: "1,234" can be read in two ways/),
      expect.stringMatching(/^line 6, price: .*percent/),
      'line 7, price: "1,23,4" is not a number.',
      expect.stringMatching(/^line 8, price: .*shortened by a spreadsheet/),
    ]);
    expect(await problemsOf(oneColumn('price', ['$1', '2 €']))).toHaveLength(2);
    expect(await problemsOf(oneColumn('stock', ['1.5']))).toEqual(['line 2, stock: "1.5" is not a whole number.']);
  });
});

describe('dates', () => {
  const NEW_YEARS_EVE = ['31.12.2024', '31/12/2024', '31-12-2024', '2024/12/31', '20241231', 'Dec 31, 2024'];
  test.each([...NEW_YEARS_EVE, '31-Dec-2024', 'Tuesday, December 31st, 2024', '31. Dezember 2024', '12/31/2024 0:00'])(
    '%s',
    async (cell) => expect(await valuesOf('listed_on', [cell])).toEqual(['2024-12-31']),
  );

  test('times keep their offset and fraction', async () => {
    const cells = [
      '12/31/2024 12:05 AM',
      '3/4/2024 2:05:07 pm',
      '2024-03-04 14:05:07.25 +0100',
      '2024-03-04 14:05 UTC',
    ];
    expect(await valuesOf('seen_at', cells)).toEqual([
      '2024-12-31T00:05:00+00:00',
      '2024-03-04T14:05:07+00:00',
      '2024-03-04T13:05:07.25+00:00',
      '2024-03-04T14:05:00+00:00',
    ]);
  });

  test('one cell anywhere settles the order, and without one a flag must', async () => {
    expect(await valuesOf('listed_on', ['03/04/2024', '13/04/2024'])).toEqual(['2024-04-03', '2024-04-13']);
    expect(await valuesOf('listed_on', ['03/04/2024', '04/13/2024'])).toEqual(['2024-03-04', '2024-04-13']);
    expect(await valuesOf('listed_on', ['03/03/2024'])).toEqual(['2024-03-03']);
    expect(await refusalOf(oneColumn('listed_on', ['2024-12-31', '03/04/2024']))).toMatch(
      /^line 3, listed_on.*\[dates\]/,
    );
    expect(await valuesOf('listed_on', ['03/04/2024'], { dates: 'mdy' })).toEqual(['2024-03-04']);
  });

  test('a year of two digits needs its order and its century', async () => {
    expect(await refusalOf(oneColumn('listed_on', ['24-12-31']))).toMatch(/\[dates\]/);
    expect(await refusalOf(oneColumn('listed_on', ['31-Dec-24']))).toMatch(/\[yearsFrom\]/);
    const settings = { dates: 'dmy', yearsFrom: 1950 } as const;
    expect(await valuesOf('listed_on', ['1.2.49', '1.2.50'], settings)).toEqual(['2049-02-01', '1950-02-01']);
  });

  test('cells that do not fit their column are named', async () => {
    const cells = ['13/04/2024', '14/04/2024', '04/15/2024', '03/04/2024', '30/02/2024', '45657', '2024-02-30'];
    expect(await problemsOf(oneColumn('listed_on', cells))).toEqual([
      expect.stringMatching(/^line 4, listed_on: .*day, month, year, as in "13\/04\/2024" in line 2/),
      expect.stringMatching(/^line 5, listed_on: .*two ways/),
      'line 6, listed_on: The date "30/02/2024" does not exist.',
      expect.stringMatching(/^line 7, listed_on: .*count of days/),
      expect.stringMatching(/^line 8, listed_on: Expected a date that exists/),
    ]);
  });
});

test('booleans, empty cells and guarded formulas', async () => {
  expect(await valuesOf('in_stock', ['TRUE', ' yes', 'N', '0', 'WAHR', ' '])).toEqual([
    true,
    true,
    false,
    false,
    true,
    undefined,
  ]);
  expect(await valuesOf('name', ['', '""', ' ', 'NULL', "'=1", "''=1", "'tis"])).toEqual([
    undefined,
    '',
    ' ',
    'NULL',
    '=1',
    "'=1",
    "'tis",
  ]);
  expect(await valuesOf('stock', ['\\N', '""'], { null: '\\N' })).toEqual([undefined, undefined]);
});

test('where every cell has quotes, two alone are an empty cell, unless null has a word of its own', async () => {
  const content = '"sku","name"\n"A",""\n';
  expect(await rowsOf(content)).toEqual([{ sku: 'A' }]);
  expect(await rowsOf(content, { null: 'NULL' })).toEqual([{ sku: 'A', name: '' }]);
});

test('in JSON Lines a parent may be null throughout, and there may be no line at all', async () => {
  expect(await rowsOf('{"sku": "A", "category": null}')).toEqual([{ sku: 'A' }]);
  expect(await rowsOf('', { format: 'jsonl' })).toEqual([]);
});

test('rejected rows mean the same without the rows that had settled their columns', async () => {
  const content = 'weight,listed_on,stock,name\n"2,5",12.31.2024,1,\n1.250,03.04.2024,x,NULL\n';
  const { rejects } = await importText(fixture, 'product', content, { null: 'NULL' });
  expect(await rowsOf(rejects.replace(',x,', ',2,'))).toEqual([{ weight: 1250, listed_on: '2024-03-04', stock: 2 }]);
});

describe('headers', () => {
  test('a value that happens to name a column is not taken for the header', async () => {
    expect(await refusalOf('Tag\nred\nName\ngreen\n')).toMatch(/line 1, or line 3.*\[headerLine\]/);
    expect(await rowsOf('Tags\nName\ngreen\n', { headerLine: 2 })).toEqual([{ name: 'green' }]);
  });

  test('all that are not understood are named, with hints', async () => {
    expect((await refusalOf('sku,prize,category,category.note,Name,name\n')).split('\n')).toEqual([
      '"product" has no column "prize". Did you mean "price"?',
      '"product" has no column "category". Did you mean "category.id" or "category.name"?',
      '"note" is not unique in "category", so it cannot find a row.',
      '"Name" and "name" both fill "name". [map]',
    ]);
    expect(await refusalOf('A1,Tea\nB2,Milk\n')).toMatch(/^No header names a column/);
    expect(await refusalOf('sku\nA', { ignore: ['colour'] })).toMatch(/no header "colour"/);
  });

  test('a map and a list to ignore settle them', async () => {
    const options = {
      map: new Map([
        ['artikel nr', 'sku'],
        ['Gruppe', 'category.name'],
      ]),
      ignore: ['Notiz'],
    };
    expect(await rowsOf('Artikel Nr;Notiz;Gruppe\nA;x;food', options)).toEqual([{ sku: 'A', category_id: 1 }]);
  });
});

describe('what could be misread is refused', () => {
  test('rows whose cells may have moved, by their line in the file', async () => {
    const content = 'sku,name,stock\nA,"two\nlines",1\nB,Milk, fresh,\nC,Tea\nsku,name,stock\nD,a\rb,1\nTotal,,3\n';
    expect(await problemsOf(content)).toEqual([
      'line 4: The row has 4 cells, and the header 3. A cell that holds "," needs quotes.',
      "line 5: The row has 2 of the header's 3 cells.",
      'line 6: The row repeats the header.',
      expect.stringMatching(/^line 7: A cell has a line break/),
      'line 8: The row looks like a total of the others.',
    ]);
    expect(await problemsOf('sku,,name\nA,stray,Tea\n')).toEqual([
      'line 2: Cell 2, "stray", is in a column without a header.',
    ]);
  });

  test('lines of JSON that are no rows', async () => {
    expect(await problemsOf('{"sku": "A"}\n{"sku": \n[1]\n{"stock": {"$inc": 1}}\n')).toEqual([
      expect.stringMatching(/^line 2: /),
      'line 3: A line must hold one JSON object.',
      'line 4, stock: The column holds no objects or lists.',
    ]);
  });

  const latin1 = (text: string) => Buffer.from(text, 'latin1');
  test.each<[string, string | Buffer, RegExp]>([
    ['nothing', '\n\n', /empty/],
    ['a workbook', latin1('PK\x03\x04\x14\0'), /workbook.*Save its sheet as CSV/],
    ['an old workbook', latin1('\xd0\xcf\x11\xe0\xa1\xb1'), /workbook/],
    ['a JSON list', '[\n{"sku": "A"}]', /one JSON value/],
    ['an open quote', 'sku,name\nA,B\nC,"D\nE,F\n', /^line 3: A quote is opened here/],
    ['a stray quote', 'sku,name\nA,"12" pizza"\nB,"C"\n', /^line 2: A cell goes on after its closing quote/],
    ['a zero byte', 'sku,name\nAbcdefgh,Tea\nB,\0\n', /^line 3: .*zero byte/],
    ['Cyrillic', latin1('sku,name\nA,Tea\nB,\xd7\xe0\xe9\n'), /^line 3: .*\[encoding\]/],
    ['Czech', latin1('sku,name\nA,Dvo\xf8\xe1k\n'), /"Dvoøák".*\[encoding\]/],
    ['Polish', latin1('sku,name\nA,Wa\xb3\xeasa\n'), /\[encoding\]/],
    ['Turkish', latin1('sku,name\nA,Y\xfdlmaz\n'), /\[encoding\]/],
    ['a Mac code page', latin1('sku,name\nA,Caf\x8e\n'), /\[encoding\]/],
    ['a DOS code page', latin1('sku,name\nA,K\x84se\n'), /\[encoding\]/],
    [
      'two encodings',
      Buffer.concat([Buffer.from('sku,name\nA,Café\n'), latin1('B,Caf\xe9\n')]),
      /^line 3: .*though line 2 is/,
    ],
  ])('%s', async (_, content, message) => expect(await refusalOf(content)).toMatch(message));

  test('a named encoding is taken', async () => {
    const rows = await rowsOf(latin1('name\nDvo\xf8\xe1k\n'), { encoding: 'windows-1250' });
    expect(rows).toEqual([{ name: 'Dvořák' }]);
  });

  test('a row beyond the limit, in one line or in many', async () => {
    const options = { longestRow: 1000, pieceBytes: 100 };
    expect(await refusalOf(`name\na\n${'x'.repeat(2000)}`, options)).toMatch(/^line 3: .*longer than 1000/);
    expect(await refusalOf(`name\n"${'x\n'.repeat(2000)}"`, options)).toMatch(/^line 2: .*never closed/);
    expect(await refusalOf(`name\n${','.repeat(20_000)}`)).toMatch(/^line 2: .*more than 16384 cells/);
  });
});
