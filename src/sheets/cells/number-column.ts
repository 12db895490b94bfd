import { quoted } from '../../errors.js';
import type { CellSettings, DecimalMark } from '../settings.js';
import { BadCell, type Doubt } from './cell.js';
import type { CellType, ColumnReader, Surroundings } from './column-reader.js';
import { Convention } from './convention.js';
import { readNumberText } from './number-text.js';

const WHOLE = /^-?\d+$/;
/** A decimal point that cannot be a thousands separator. */
const PLAINLY_POINTED = /^-?\d+\.(?:\d\d?|\d{4,})$/;
const SPECIAL = /^(?:NaN|-?Infinity)$/;
const GROUP_DIGITS = 3;

/** A narrow column shows 123456789012 as 1.23457E+11, and a CSV file keeps what was shown. */
function hasLostDigits(number: string): boolean {
  const [, fraction = '', exponent = 0] = /^-?\d(?:\.(\d+))?E\+(\d\d+)$/.exec(number) ?? [];
  return Number(exponent) > fraction.length;
}

export class NumberColumn implements ColumnReader {
  private readonly convention = new Convention<DecimalMark>();
  private readonly currencies = new Set<string>();
  private mark?: DecimalMark;

  constructor(
    private readonly type: CellType,
    private readonly settings: CellSettings,
  ) {}

  see(cell: string, line: number): void {
    if (WHOLE.test(cell)) return;
    if (PLAINLY_POINTED.test(cell)) return this.convention.prove('point', cell, line);
    const text = cell.trim();
    const { readings, currency } = readNumberText(text);
    this.convention.see({ text, line, readings });
    if (currency && readings.size) this.currencies.add(currency);
  }

  get decimalMark(): DecimalMark | undefined {
    return this.convention.proven;
  }

  /** For a column whose own cells do not tell. */
  private presumedMark(example: string, { isStandard, marks }: Surroundings): DecimalMark | undefined {
    const { kind, scale = Infinity } = this.type;
    const hasPoint = example.includes('.');
    if (kind === 'integer') {
      const groupsThousands = hasPoint ? 'comma' : 'point';
      return marks.size === 1 && marks.has(groupsThousands) ? groupsThousands : undefined;
    }
    // This is how databases and `export` write 1.234.
    return hasPoint && isStandard && !marks.has('comma') && scale >= GROUP_DIGITS ? 'point' : undefined;
  }

  settle(surroundings: Surroundings): Doubt | undefined {
    const { proven, undecided } = this.convention;
    this.mark = this.settings.decimal ?? proven ?? (undecided && this.presumedMark(undecided.text, surroundings));
    if (this.mark || !undecided) return undefined;
    const { text, line, readings } = undecided;
    const message = `${quoted(text)} is ${readings.get('point')} with a decimal point and ${readings.get('comma')} with a decimal comma, and no other cell tells which.`;
    return { line, message, setting: 'decimal' };
  }

  read(cell: string): unknown {
    if (WHOLE.test(cell)) return this.type.kind === 'integer' && cell.length < 16 ? Number(cell) : cell;
    if (this.mark === 'point' && PLAINLY_POINTED.test(cell)) return this.checked(cell, cell);
    const text = cell.trim();
    if (SPECIAL.test(text) && this.type.kind !== 'integer') return text;
    const { readings, currency } = readNumberText(text);
    if (!readings.size) {
      const advice = text.endsWith('%') ? ' Write it without the percent sign, as the number to store.' : '';
      return new BadCell(`${quoted(text)} is not a number.${advice}`);
    }
    if (currency && this.currencies.size > 1)
      return new BadCell(`The column mixes currencies: ${[...this.currencies].join(' and ')}.`);
    const mark = this.mark ?? 'point';
    const number = readings.get(mark);
    if (number === undefined) {
      const proof = this.convention.proofOf(mark);
      return new BadCell(
        `${quoted(text)} does not fit the column's decimal ${mark}${proof ? `, as in ${proof}` : ''}.`,
      );
    }
    if (!this.settings.decimal && this.convention.isMixed && new Set(readings.values()).size > 1)
      return new BadCell(`${quoted(text)} can be read in two ways, since the column has decimal points and commas.`);
    return this.checked(number, text);
  }

  /** Without its thousands separators, which could be taken for a decimal mark. */
  alone(_: string, value: unknown): string {
    return this.mark === 'comma' ? String(value).replace('.', ',') : String(value);
  }

  private checked(number: string, text: string): unknown {
    if (this.type.kind !== 'float' && number.includes('E') && hasLostDigits(number)) {
      return new BadCell(
        `${quoted(text)} looks shortened by a spreadsheet. Show all of its digits there, and save the file again.`,
      );
    }
    if (this.type.kind !== 'integer') return number;
    const whole = number.replace(/\.0+$/, '');
    return WHOLE.test(whole) ? whole : new BadCell(`${quoted(text)} is not a whole number.`);
  }
}
