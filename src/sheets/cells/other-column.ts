import { quoted } from '../../errors.js';
import { BadCell } from './cell.js';
import type { ColumnReader, Surroundings } from './column-reader.js';
import { timeOfHalfDay } from './date-text.js';
import { readNumberText } from './number-text.js';

/** A type whose text the database reads by its own rules, such as a time, an interval or PostgreSQL's `money`. */
export class OtherColumn implements ColumnReader {
  readonly isVerbatim = true;
  private isStandard = true;

  settle({ isStandard, marks }: Surroundings): undefined {
    this.isStandard = isStandard && !marks.has('comma');
  }

  read(text: string): unknown {
    const { readings, currency } = readNumberText(text.trim());
    const isDoubtful = readings.has('comma') && readings.get('comma') !== readings.get('point');
    // `money` passes over what it takes for a thousands separator, and would store 12,50 as 1250. `(1,2)` is a point.
    if (isDoubtful && !currency && (!this.isStandard || /^[^(]*,/.test(text)))
      return new BadCell(
        `The database may misread ${quoted(text)} in a column of this type. Write it in the form of 1234.5.`,
      );
    return timeOfHalfDay(text) ?? text;
  }
}
