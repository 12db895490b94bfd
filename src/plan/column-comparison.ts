// One value of a row against another: the operand `{"$column": path}`.
import type { Path } from '../errors.js';
import { DATE, isMoment, MIXED, TEXT } from '../values/column-type.js';
import { commonType, converted, holds, isSameType, mayBeNumber, memberOf } from './conversions.js';
import { and, type Comparator, type Condition, type Expression, notTrue, or, UNKNOWN } from './query.js';
import { invalid } from './refusals.js';

const against = (left: Expression, comparator: Comparator, right: Expression): Condition => ({
  kind: 'against',
  left,
  comparator,
  right,
});

/** Values of different kinds do not compare, and booleans, lists and objects are only equal or not. */
function bothInJson(left: Expression, comparator: Comparator, right: Expression): Condition {
  const isFlag = (side: Expression): Condition => or(holds(side, 'true'), holds(side, 'false'));
  const both = (test: (side: Expression) => Condition): Condition => and(test(left), test(right));
  const pairs = (['number', 'text'] as const).map((form): [Condition, Condition] => [
    both((side) => holds(side, form)),
    against(memberOf(left, form), comparator, memberOf(right, form)),
  ]);
  if (comparator === '=')
    pairs.push([
      or(
        both(isFlag),
        both((side) => holds(side, 'container')),
      ),
      against(left, comparator, right),
    ]);
  return or(...pairs.map((pair) => and(...pair)), and(notTrue(or(...pairs.map(([areAlike]) => areAlike))), UNKNOWN));
}

/** Of JSON, the other side's type takes the numbers or the text. A date stands for its whole day, as a given one does. */
function facing(value: Expression, { type: other }: Expression): Expression {
  const { kind } = value.type;
  if (kind === 'datetime' && other.kind === 'date') return { kind: 'modifier', name: 'date', of: value, type: DATE };
  if (kind !== 'json' || other.kind === 'json' || other.kind === 'boolean') return value;
  return memberOf(value, mayBeNumber(other) ? 'number' : 'text');
}

export function compareColumns(subject: Expression, comparator: Comparator, column: Expression, path: Path): Condition {
  const sides = [facing(subject, column), facing(column, subject)] as const;
  const [left, right] = sides;
  const isInJson = sides.some(({ type }) => type.inJson);
  if (isSameType(left.type, right.type) && left.type.kind !== 'json' && !left.type.stored)
    return against(left, comparator, right);
  const type = commonType(sides.map((side) => (isInJson && side.type.kind === 'date' ? TEXT : side.type)));
  if (!type) {
    const hint = sides.some((side) => isMoment(side.type))
      ? 'A date compares only with a date or a date-time.'
      : undefined;
    throw invalid(`The type ${subject.type.kind} cannot be compared with the type ${column.type.kind}.`, path, hint);
  }
  if (type === MIXED) return bothInJson(converted(left, type), comparator, converted(right, type));
  const exact = isInJson ? { ...TEXT, inJson: true } : type;
  return against(converted(left, exact), comparator, converted(right, exact));
}
