// "Lifting" replaces each value in a validated document with a slot, much as a prepared statement has placeholders. The
// planner sees only the shape that is left, so requests that differ only in their values can share a plan.
import type { Path } from '../errors.js';
import {
  type Included,
  type Order,
  OUTPUT_OPTIONS,
  type PageRequest,
  type RelatedRead,
  type Search,
  type Steps,
  type Where,
  type Write,
} from '../language/document.js';
import { isList, isObject, type JsonObject, mapValues } from '../language/json-value.js';
import { type OperatorName, OPERATORS } from '../language/operators.js';
import { isDayText } from '../values/moment.js';
import {
  ColumnSlot,
  columnStepsOf,
  documentSupply,
  ListSlot,
  operandOf,
  ruleSupply,
  Slot,
  type Supply,
} from './slots.js';
import type { Tally } from './tally.js';

export interface LiftedPage extends Pick<PageRequest, 'size' | 'last' | 'total'> {
  readonly after?: Slot;
  readonly before?: Slot;
  readonly offset?: Slot;
}

export interface LiftedSearch extends Omit<Search, 'text'> {
  readonly text: Slot;
}

export interface LiftedRead extends Omit<
  RelatedRead,
  'offset' | 'search' | 'page' | 'with' | 'maybeWith' | 'cases' | 'args'
> {
  readonly offset?: Slot;
  readonly search?: LiftedSearch;
  readonly page?: LiftedPage;
  readonly args?: Readonly<Record<string, Slot>>;
  readonly with?: Readonly<Record<string, LiftedRead>>;
  readonly maybeWith?: Readonly<Record<string, LiftedRead>>;
  readonly cases?: Readonly<Record<string, LiftedRead>>;
}

export interface LiftedWrite extends Omit<Write, 'returning'> {
  readonly returning?: LiftedRead;
}

/**
 * A column's condition after lifting: `[operator, ...operands]`. A null operand stays null and gets no slot, because it
 * changes the SQL (`is null`).
 */
export type LiftedComparison = LiftedList | readonly [Exclude<OperatorName, 'in' | 'notIn'>, ...Operands];

export type LiftedList = readonly ['in' | 'notIn', ListSlot];
export type Operands = readonly (Slot | null)[];

const LONG_LIST = 100;

export class Lifter {
  readonly values: unknown[] = [];

  /**
   * Pass a tally to lift a request's document. Omit it to lift a row rule, whose values are fixed in the configuration
   * and count against no limit.
   */
  constructor(private readonly tally?: Tally) {}

  read(read: RelatedRead, path: Path, depth = 0): LiftedRead {
    this.tally?.countLevel(path, depth);
    return mapValues(read as JsonObject, (value, key) => this.readKey(key, value, [...path, key], depth));
  }

  /** Lifts a write's `where` and `returning`. Its rows stay as they are, since writes are planned with their values. */
  write(write: Write, path: Path): LiftedWrite {
    this.tally?.countLevel(path, 0);
    return {
      ...write,
      where: write.where && this.where(write.where, [...path, 'where']),
      returning: write.returning && this.read(write.returning, [...path, 'returning']),
    };
  }

  where(where: Where, path: Path, depth = 0): Where {
    this.tally?.countTerms(1, path);
    return mapValues(where, (value, key) => {
      const place = [...path, key];
      switch (key) {
        case 'true':
          return value;
        case 'or':
        case '$not':
          return this.where(value as Where, place, depth);
        case '$all':
        case '$any':
          return (value as Where[]).map((item, index) => this.where(item, [...place, index], depth));
        case '$some':
        case '$none':
        case '$every':
          return mapValues(value as Record<string, Where>, (inner, name) =>
            this.relatedWhere(inner, [...place, name], depth),
          );
        default:
          this.countSteps(key, place);
          return this.comparison(value, place);
      }
    });
  }

  private readKey(key: string, value: unknown, path: Path, depth: number): unknown {
    switch (key) {
      case 'where':
      case 'having':
        return this.where(value as Where, path, depth);
      case 'include':
        return (value as Included[]).map((item, index) => this.included(item, [...path, index], depth));
      case 'exclude':
      case 'groupBy':
        return this.names(value as string[], path);
      case 'order':
        return isList(value)
          ? value.map((order, index) => this.order(order as Order, [...path, index], depth))
          : this.order(value as Order, path, depth);
      case 'offset':
        return this.slot(value, path);
      case 'search':
        return this.search(value as string | Search, path);
      case 'args':
        return mapValues(value as JsonObject, (argument, name) => this.slot(argument, [...path, name]));
      case 'page':
        return mapValues(value as JsonObject, (item, name) => {
          if (name !== 'after' && name !== 'before' && name !== 'offset') return item;
          return item === null ? undefined : this.slot(item, [...path, name]);
        });
      case 'with':
      case 'maybeWith':
      case 'cases':
        return mapValues(value as Record<string, RelatedRead>, (read, name) =>
          this.read(read, [...path, name], key === 'cases' ? depth : depth + 1),
        );
      default:
        return value;
    }
  }

  /** The constants of an expression stay in the shape, since they decide its type. */
  included(item: Included, path: Path, depth = 0): Included {
    this.tally?.countTerms(1, path);
    if (typeof item === 'string') this.countSteps(item, path);
    if (!isObject(item) || operandOf(item, 'value') !== undefined) return item;
    const inner = item.of === undefined ? depth : depth + 1;
    if (item.of !== undefined) this.tally?.countLevel(path, inner);
    return mapValues(item, (value, key) => {
      const place = [...path, key];
      if (key === 'where') return this.where(value as Where, place, inner);
      if (isObject(value)) return this.included(value, place, inner);
      if (isList(value) && key !== 'column')
        return value.map((operand, index) => this.included(operand as Included, [...place, index], inner));
      if (!OUTPUT_OPTIONS.includes(key) && value !== true) this.countSteps(value as Steps, place);
      return value;
    });
  }

  /** Counts the steps of a path after its first. */
  private countSteps(steps: Steps, path: Path): void {
    if (typeof steps !== 'string') return this.tally?.countTerms(steps.length - 1, path);
    for (let dot = steps.indexOf('.'); dot >= 0; dot = steps.indexOf('.', dot + 1)) this.tally?.countTerms(1, path);
  }

  private names(names: readonly string[], path: Path): readonly string[] {
    this.tally?.countTerms(names.length, path);
    for (const name of names) this.countSteps(name, path);
    return names;
  }

  private search(search: string | Search, path: Path): LiftedSearch {
    if (typeof search === 'string') return { text: this.slot(search, path) };
    if (search.in) this.names(search.in, [...path, 'in']);
    return { ...search, text: this.slot(search.text, [...path, 'text']) };
  }

  private order(order: Order, path: Path, depth: number): Order {
    return mapValues(order, (value, name) => {
      const place = [...path, name];
      this.tally?.countTerms(isList(value) ? value.length : 1, place);
      this.countSteps(name, place);
      if (isList(value)) return ['list', ...this.operands(value, place, true)];
      if (!isObject(value)) return value;
      this.tally?.countLevel(place, depth + 1);
      return this.order(value, place, depth + 1);
    });
  }

  private relatedWhere(where: Where, path: Path, depth: number): Where {
    this.tally?.countLevel(path, depth + 1);
    return this.where(where, path, depth + 1);
  }

  private comparison(value: unknown, path: Path): LiftedComparison {
    if (!isList(value)) return ['=', this.operand(value, path)];
    const operator = value[0] as OperatorName;
    if (operator !== 'in' && operator !== 'notIn')
      return [operator, ...this.operands(value, path, OPERATORS[operator].operands === 'many')];
    const inner = value.length === 2 && isList(value[1]) ? value[1] : undefined;
    const items = inner ?? value.slice(1);
    this.tally?.countListItems(items.length, path);
    const [listPath, start] = inner ? [[...path, 1], 0] : [path, 1];
    const hasObjects = items.some(isObject);
    const columnAt = (item: unknown, index: number): Slot | null =>
      columnStepsOf(item) === undefined ? null : this.operand(item, [...listPath, start + index]);
    const form = {
      hasNull: items.includes(null),
      hasValues: items.some((item) => item !== null),
      mayHaveDays: hasObjects || items.some(isDayText),
      isLong: items.length > LONG_LIST || hasObjects,
      start,
      columns: hasObjects ? items.map(columnAt).filter((slot) => slot instanceof ColumnSlot) : undefined,
    };
    this.tally?.countTerms(1, path);
    return [operator, new ListSlot(this.supply(items), listPath, form)];
  }

  /** Lifts the items that follow a leading word, as in `["between", 1, 5]` or an order's `["list", "a", "b"]`. */
  private operands([, ...operands]: readonly unknown[], path: Path, takesList: boolean): Operands {
    const inner = takesList && operands.length === 1 && isList(operands[0]) ? operands[0] : undefined;
    return (inner ?? operands).map((item, index) =>
      this.operand(item, inner ? [...path, 1, index] : [...path, index + 1]),
    );
  }

  private operand(value: unknown, path: Path): Slot | null {
    this.tally?.countTerms(1, path);
    const steps = columnStepsOf(value);
    if (steps === undefined) return value === null ? null : this.slot(value, path);
    this.countSteps(steps, path);
    return new ColumnSlot(this.supply(value), path, steps);
  }

  private slot(value: unknown, path: Path): Slot {
    return new Slot(this.supply(value), path);
  }

  private supply(value: unknown): Supply {
    return this.tally ? documentSupply(this.values.push(value) - 1) : ruleSupply(value);
  }
}
