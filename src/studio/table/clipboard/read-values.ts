// From the text of a pasted block to what its cells will hold.
import type { Doubt } from '../../../sheets/cells/cell.js';
import type { CellSettings } from '../../../sheets/settings.js';
import type { Api } from '../../data/api.js';
import type { Entry } from '../line.js';
import { type GivenColumn, readColumns } from '../read-cells.js';
import { keysByLabel } from '../relations/keys-by-label.js';
import type { PlacedBlock } from './place-block.js';
import type { Ask, Question } from './questions.js';

export interface PastedValues {
  /** By column, and then by row. Undefined for an empty cell. */
  readonly entries: readonly (readonly (Entry | undefined)[])[];
  readonly notes: readonly string[];
}

const CENTURIES_FROM = [1900, 1950, 2000];

function answersTo({ setting }: Doubt): Question<CellSettings>['answers'] {
  if (setting === 'decimal') {
    return [
      ['Decimal point', { decimal: 'point' }],
      ['Decimal comma', { decimal: 'comma' }],
    ];
  }
  if (setting === 'yearsFrom') return CENTURIES_FROM.map((year) => [`${year} to ${year + 99}`, { yearsFrom: year }]);
  return [
    ['Day first', { dates: 'dmy' }],
    ['Month first', { dates: 'mdy' }],
    ['Year first', { dates: 'ymd' }],
  ];
}

/**
 * Reads the columns for which `isWritten` holds, and asks about each that can be read in two ways. Undefined if the user
 * cancels.
 */
export async function readValues(
  api: Api,
  { columns, rows, hasHeadings }: PlacedBlock,
  isWritten: (index: number) => boolean,
  ask: Ask,
): Promise<PastedValues | undefined> {
  const exactAt = (row: PlacedBlock['rows'][number], index: number): Entry | undefined =>
    row[index]?.exact?.kind === columns[index]?.kind ? { value: row[index]?.exact?.value } : undefined;
  const given = columns.map((column, index): GivenColumn => ({
    column,
    cells: rows.map((row) => (isWritten(index) && !exactAt(row, index) ? (row[index]?.text ?? null) : null)),
  }));

  let read = readColumns(given, hasHeadings ? 2 : 1);
  for (let index; (index = read.findIndex(({ doubt }) => doubt)) >= 0;) {
    const [doubt, { column, cells, settings }] = [read[index]?.doubt as Doubt, given[index] as GivenColumn];
    const title = `How is ${column.name} written?`;
    const answer = await ask({ title, text: `Line ${doubt.line}: ${doubt.message}`, answers: answersTo(doubt) });
    if (!answer) return undefined;
    given[index] = { column, cells, settings: { ...settings, ...answer } };
    read = readColumns(given, hasHeadings ? 2 : 1);
  }

  const entries = await Promise.all(
    columns.map(async (column, index) => {
      const asRead = read[index]?.entries ?? [];
      const resolved = await keysByLabel(api, column, asRead);
      return rows.map((row, place) => exactAt(row, index) ?? resolved[place]);
    }),
  );
  return { entries, notes: read.flatMap(({ note }) => note ?? []) };
}
