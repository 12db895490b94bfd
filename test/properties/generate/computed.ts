import type { Dice } from '../support/dice.js';
import type { Schema } from '../support/schema.js';
import { drawExpression } from './expressions.js';
import { drawModified, drawRelationAggregate, isSortable } from './outputs.js';
import { drawPath, type Output, SORTABLE } from './places.js';

/** Gives the main tables computed columns. None is made of another, which keeps their numbers short. */
export function addComputed(dice: Dice, schema: Schema) {
  const source = { dice, schema: structuredClone(schema) };
  for (const name of ['team', 'task', 'note']) {
    const table = source.schema[name];
    const total = drawRelationAggregate(source, table);
    const drawn: (Output | undefined)[] = [
      drawExpression(source, table, false),
      drawExpression(source, table, false),
      drawPath(source, table, SORTABLE),
      drawModified(source, table),
      // The last digits of a mean are the database's own.
      total?.kind === 'float' ? undefined : total,
    ];
    const usable = drawn.filter((output) => output !== undefined).filter(isSortable);
    schema[name].computed = Object.fromEntries(
      usable.map(({ entry, kind, pool }, index) => [`made${index}`, { entry, kind, pool }]),
    );
  }
}
