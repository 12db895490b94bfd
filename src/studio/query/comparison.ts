// What may stand in the condition on one value.
import type { Description } from '../../description.js';
import { OPERATORS } from '../../language/operators.js';
import { type Field, fits } from './paths.js';
import { key, listOf, oneOf, onlyIf, type Shape } from './shape.js';

export const valuesOf = ({ labels = [], kind, nullable }: Field): Shape =>
  oneOf([...labels, ...onlyIf(kind === 'boolean', true, false), ...onlyIf(nullable, null)]);

/** Whether `{"$column": …}` may follow the operator. A whole JSON column would take it as a value. */
function takesColumn(field: Field, operator: string | undefined): boolean {
  const subject = Object.entries(OPERATORS).find(([name]) => name === operator)?.[1].subject;
  if (subject === 'span' || subject === 'collection') return fits('span', field);
  return field.kind !== 'json' && (subject === 'any' || subject === 'ordered');
}

/** `otherColumn` is what `$column` takes. */
export function comparison(field: Field, otherColumn: Shape, database: Description['database']): Shape {
  const operators = Object.entries(OPERATORS)
    .flatMap(([name, { subject }]) => onlyIf(fits(subject, field), name))
    .filter((name) => name !== 'similar' || database === 'postgres');
  const operand = (operator: string | undefined): Shape => ({
    ...valuesOf(field),
    keys: onlyIf(
      takesColumn(field, operator),
      key('$column', '""', 'another column', () => otherColumn),
    ),
  });
  return {
    ...operand('='),
    item: (index, _peek, [operator]) =>
      index ? { ...operand(operator), ...listOf(operand(operator)) } : oneOf(operators, 'operator'),
  };
}
