import { quoted } from '../../errors.js';
import type { CellSettings, DateOrder } from '../settings.js';
import { BadCell, type Doubt } from './cell.js';
import type { ColumnReader } from './column-reader.js';
import { Convention } from './convention.js';
import { type DateText, isoDay, readDateText } from './date-text.js';

/** The gateway takes these as they are, and checks that they exist. */
const STANDARD = /^(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d(?::\d\d)?)?)?|-?infinity)$/;
const DOTTED = /^\d+\./;
const ORDER_NAMES = { dmy: 'day, month, year', mdy: 'month, day, year', ymd: 'year, month, day' };

export class DateColumn implements ColumnReader {
  private readonly convention = new Convention<DateOrder>();
  private shortYear?: { readonly text: string; readonly line: number; readonly isSelfEvident: boolean };
  private isAllDotted = true;
  private order?: DateOrder;
  note?: string;

  constructor(private readonly settings: CellSettings) {}

  private readingsOf({ days }: DateText): Map<DateOrder, string> {
    const readings = new Map<DateOrder, string>();
    for (const [order, parts] of days) {
      const day = isoDay(parts, this.settings.yearsFrom);
      if (day) readings.set(order, day);
    }
    return readings;
  }

  see(cell: string, line: number): void {
    if (STANDARD.test(cell)) return;
    const text = cell.trim();
    const date = readDateText(text);
    if (!date) return;
    const { days, isSelfEvident } = date;
    const readings = this.readingsOf(date);
    if (readings.size && [...days.values()].some(([year]) => year.length === 2)) {
      if (!this.shortYear || (this.shortYear.isSelfEvident && !isSelfEvident))
        this.shortYear = { text, line, isSelfEvident };
    } else if (!isSelfEvident) {
      this.convention.see({ text, line, readings });
      this.isAllDotted &&= DOTTED.test(text);
    }
  }

  settle(): Doubt | undefined {
    const { shortYear, settings } = this;
    const { proven, undecided } = this.convention;
    if (shortYear) {
      const { text, line, isSelfEvident } = shortYear;
      if (!isSelfEvident && !settings.dates)
        return { line, message: `${quoted(text)} does not show which part is the year.`, setting: 'dates' };
      if (settings.yearsFrom === undefined)
        return { line, message: `${quoted(text)} does not show its century.`, setting: 'yearsFrom' };
    }
    this.order = settings.dates ?? proven;
    if (this.order || !undecided) return undefined;
    const { text, line, readings } = undecided;
    if (!this.isAllDotted) {
      const message = `${quoted(text)} is ${readings.get('dmy')} with the day first and ${readings.get('mdy')} with the month first, and no other cell tells which.`;
      return { line, message, setting: 'dates' };
    }
    this.order = 'dmy';
    this.note = `Dates with dots have the day first, so ${quoted(text)} is ${readings.get('dmy')}.`;
    return undefined;
  }

  alone(text: string, value: unknown): string {
    return STANDARD.test(text) ? text : String(value).replace('T', ' ');
  }

  read(cell: string): unknown {
    if (STANDARD.test(cell)) return cell;
    const text = cell.trim();
    if (STANDARD.test(text)) return text;
    const date = readDateText(text);
    if (!date) {
      const advice = /^\d{5}(?:[.,]\d+)?$/.test(text)
        ? "It looks like a spreadsheet's count of days: format the column as dates there."
        : 'Write it in the form of "2018-06-23".';
      return new BadCell(`${quoted(text)} is not a date. ${advice}`);
    }
    const readings = this.readingsOf(date);
    if (!readings.size) return new BadCell(`The date ${quoted(text)} does not exist.`);
    const order = date.isSelfEvident ? 'ymd' : (this.order ?? 'dmy');
    const day = readings.get(order);
    if (day === undefined) {
      const proof = this.convention.proofOf(order);
      const example = proof ? `, as in ${proof}` : '';
      return new BadCell(`${quoted(text)} does not fit the column's order of ${ORDER_NAMES[order]}${example}.`);
    }
    if (!this.settings.dates && this.convention.isMixed && new Set(readings.values()).size > 1)
      return new BadCell(`${quoted(text)} can be read in two ways, since the column has days first and months first.`);
    return day + date.time;
  }
}
