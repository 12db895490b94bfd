// Writes to the tables of keys-schema.ts.
import type { Dice } from '../support/dice.js';
import { type Data, isTrashed, type OtherKey, partOf, type Row, type Schema } from '../support/schema.js';
import { drawCell } from './data.js';
import { drawRead, drawReport, drawReturning } from './read.js';
import { drawWhere } from './where.js';
import { WriteGenerator } from './write.js';

const OTHER_CASES = [(text: string) => text.toUpperCase(), (text: string) => text.toLowerCase()];

class KeysWriteGenerator extends WriteGenerator {
  document() {
    const { dice, source } = this;
    const name = dice.pick(['log', 'log', 'roster', 'roster', 'slot', 'member', 'handle', 'account', 'seat']);
    dice.times(1, 2, () => {
      if (name === 'log' && dice.chance(0.1)) this.underTeam();
      else if (name === 'log') this.put(name, this.withoutIds(name));
      else if (name !== 'roster' && dice.chance(0.7))
        this.put(name, dice.chance(0.2) ? this.reorder(name) : this.byOtherKey(name));
      else if (dice.chance(0.25)) this.alongRelation(dice.pick([name, 'team']));
      else this.put(name, this.write(name));
    });
    // Rows without a key have no order, but their groups do.
    if (dice.chance(0.2))
      this.put(name, name === 'log' ? drawReport(source, source.schema.log) : drawRead(source, name, 1));
    return this.keys;
  }

  private newRows(name: string, filled?: string[]) {
    const rows = this.dice.times(1, 3, () => this.newRow(name, 0, filled));
    // Without a key, two rows may be alike in everything.
    return this.dice.chance(0.2) ? [...rows, rows[0]] : rows;
  }

  private underTeam() {
    const [id = 1] = this.ids('team', undefined, 1);
    this.put('team', { fix: { id, log: { add: this.newRows('log', ['team_id']) } } });
  }

  private withoutIds(name: string): Row {
    const { dice, source } = this;
    const where = { where: dice.chance(0.15) ? { true: true } : drawWhere(source, name, dice.int(0, 2)) };
    const add = () => ({
      add: this.listed(this.newRows(name)),
      ...dice.maybe(0.5, () => ({ returning: drawReturning(source, name) })),
    });
    const fix = () => ({ fix: this.cells(name, 1, true), ...where });
    const needingIds = () =>
      dice.oneOf(
        () => ({ fixOrAdd: this.newRow(name, 0) }),
        () => ({ add: { ...this.newRow(name, 0, ['team_id']), team: { link: 1 } } }),
        () => ({ add: this.newRow(name, 0), skipExisting: true }),
        () => ({ [dice.pick(['trash', 'remove'])]: [1] }),
        () => ({ ...fix(), returning: {} }),
      );
    const operation = dice.oneOf(
      add,
      fix,
      fix,
      () => ({ trash: true, ...where }),
      () => ({ restore: true, ...where }),
      () => ({ remove: true, ...where, ...dice.maybe(0.3, () => ({ trashed: dice.pick(['only', 'include']) })) }),
      () => (dice.chance(0.5) ? needingIds() : add()),
    );
    return { ...operation, ...dice.maybe(0.07, () => ({ expect: dice.int(1, 2) })) };
  }

  /** Mostly those of a stored row, live or not, and then often in another case. */
  private valuesUnder(name: string, { columns, lowered, equalNulls }: OtherKey): Row {
    const { dice, data, whole } = this;
    const withNull = data[name].filter((row) => equalNulls && row[equalNulls.column] === null);
    const stored = dice.chance(0.75) && dice.pick(withNull.length && dice.chance(0.4) ? withNull : data[name]);
    const parts = columns.map((column) => {
      const value = stored ? stored[column] : drawCell(dice, whole, name, column, data);
      if (value === null)
        return [column, column === equalNulls?.column || dice.chance(0.2) ? null : this.fresh(name, column)];
      const isRecased = typeof value === 'string' && dice.chance(lowered ? 0.6 : 0.1);
      return [column, isRecased ? dice.pick(OTHER_CASES)(value) : value];
    });
    return Object.fromEntries(parts);
  }

  private byOtherKey(name: string): Row {
    const { dice, source } = this;
    const [key] = this.whole[name].otherKeys!;
    const action = dice.pick(['fix', 'fixOrAdd', 'add']);
    const rows = dice.times(1, 3, () => {
      const row = action === 'fix' ? this.cells(name, 1, true) : this.newRow(name, 0, [], false);
      return { ...row, ...this.valuesUnder(name, key) };
    });
    // Most lists that name a row twice would be refused.
    const distinct = new Map(rows.map((row) => [JSON.stringify(partOf(row, key.columns)).toLowerCase(), row]));
    return {
      [action]: this.listed(action === 'add' || dice.chance(0.2) ? rows : [...distinct.values()]),
      by: dice.some(key.columns, 2, 2),
      ...(action === 'add' && { skipExisting: true }),
      ...dice.maybe(0.2, () => ({ returning: drawReturning(source, name) })),
    };
  }

  /** Rows pass their values under the key on in a ring. */
  private reorder(name: string): Row {
    const table = this.whole[name];
    const live = this.data[name].filter((row) => !isTrashed(table, row));
    const rows = this.dice.some(live, 2, 4);
    return { fix: rows.map(({ id }, at) => ({ id, ...partOf(rows.at(at - 1)!, table.otherKeys![0].columns) })) };
  }
}

export function drawKeysDocument(dice: Dice, whole: Schema, data: Data) {
  // The other generators take for granted that related rows have ids.
  const relations = Object.entries(whole.team.relations).filter(([table]) => whole[table].key.length);
  const schema = { ...whole, team: { ...whole.team, relations: Object.fromEntries(relations) } };
  return new KeysWriteGenerator({ dice, schema }, whole, data).document();
}
