// Columns whose meaning only the configuration knows. Documents and the model see no difference, but for a time's digits.
import type { Dice } from '../support/dice.js';
import { type Column, EPOCH, type Held, isUnixTime, type Kind, NOW, type Schema, YEAR_ONE } from '../support/schema.js';

const HOLDERS: Partial<Record<Kind, Held[]>> = {
  text: ['bytes'],
  boolean: ['number'],
  json: ['text'],
  datetime: ['seconds', 'milliseconds'],
  stamp: ['seconds', 'milliseconds'],
};

function asHeld(dice: Dice, column: Column): Column {
  const result = { ...column, held: dice.pick(HOLDERS[column.kind]!) };
  return isUnixTime(result) && column.fallback === YEAR_ONE ? { ...result, fallback: EPOCH } : result;
}

/** Has about this share of the columns that allow it held in another type. */
export function declareTypes(dice: Dice, schema: Schema, share: number) {
  // Both ends of a foreign key have one type.
  const holdsLinks = dice.chance(share / 2);
  for (const { columns } of Object.values(schema)) {
    for (const [name, column] of Object.entries(columns)) {
      // A note's body has a full-text index.
      if (!HOLDERS[column.kind] || column.fallback === NOW || name === 'body') continue;
      const isLink = column.refers !== undefined || name === 'id' || name === 'code';
      if (isLink ? holdsLinks : dice.chance(share)) columns[name] = asHeld(dice, column);
    }
  }
}
