import { CosmicError, located, type Path, quoted } from '../errors.js';
import { claimAt } from '../language/claim-path.js';
import type { Steps } from '../language/document.js';
import { isList, isObject } from '../language/json-value.js';
import type { Claims } from '../settings.js';

/**
 * A placeholder for a value that is not known yet: the result of an earlier key while the document is only being
 * checked, or a claim while rules are checked at start-up.
 */
export const PENDING = Symbol('pending');

/** Everything that differs between two requests that share a plan. */
export interface RequestInput {
  readonly values: readonly unknown[];
  readonly claims: Claims;
  /** One instant for every `$now` of the document. */
  readonly nowMs: number;
  /** The value that a `$ref` points at, or `PENDING`. */
  resolve(reference: unknown, path: Path): unknown;
}

/** Returns `operand` if the value is exactly `{[name]: operand}`, as in `{"$ref": […]}`. Otherwise undefined. */
export function operandOf(value: unknown, name: string): unknown {
  return isObject(value) && Object.hasOwn(value, name) && Object.keys(value).length === 1 ? value[name] : undefined;
}

export function requiredClaim(claims: Claims, name: unknown): unknown {
  const claim = typeof name === 'string' ? claimAt(claims, name) : undefined;
  if (claim === undefined || claim === null)
    throw new CosmicError('forbidden', `The caller lacks the claim ${quoted(String(name))}.`);
  return claim;
}

function unfitClaim(cause: unknown): unknown {
  if (!(cause instanceof CosmicError) || cause.code !== 'invalid_value') return cause;
  return new CosmicError('forbidden', 'A claim of the caller is not of the type that the rules need.');
}

/** Where a slot's value comes from: the request's document, or a row rule in the configuration. */
export interface Supply {
  raw(request: RequestInput): unknown;
  /** Resolves a `$ref` (in a document) or a `$claim` (in a rule). Returns any other value unchanged. */
  resolve(value: unknown, request: RequestInput, path: Path): unknown;
  explain(error: unknown, value: unknown, path: Path): unknown;
}

export function documentSupply(index: number): Supply {
  return {
    raw: (request) => request.values[index],
    resolve(value, request, path) {
      const reference = operandOf(value, '$ref');
      return reference === undefined ? value : request.resolve(reference, path);
    },
    explain: (error, _, path) => located(error, path),
  };
}

export function ruleSupply(value: unknown): Supply {
  return {
    raw: () => value,
    resolve(item, request, path) {
      const claim = operandOf(item, '$claim');
      if (claim === undefined) return item;
      if (typeof claim !== 'string')
        throw new CosmicError('invalid_document', '"$claim" takes the name of a claim.', { path });
      return request.claims === UNKNOWN_CLAIMS ? PENDING : requiredClaim(request.claims, claim);
    },
    explain: (error, item, path) =>
      operandOf(item, '$claim') === undefined ? located(error, path) : unfitClaim(error),
  };
}

/** For checking rules at start-up, when there is no caller. */
export const UNKNOWN_CLAIMS: Claims = Object.freeze({});

/**
 * A placeholder for one value of a document. The planner gets slots instead of values, so a plan
 * cannot depend on a value.
 */
export class Slot {
  constructor(
    private readonly supply: Supply,
    readonly path: Path,
  ) {}

  /**
   * Reads and converts the slot's value. Null and `PENDING` give null, without a call to `convert`. With `literal`, for
   * JSON columns, a `{"$ref": …}` is data and is not resolved.
   */
  read<T>(request: RequestInput, convert: (value: unknown, request: RequestInput) => T, literal = false): T | null {
    const raw = this.supply.raw(request);
    try {
      const value =
        literal && operandOf(raw, '$ref') !== undefined ? raw : this.supply.resolve(raw, request, this.path);
      return value === null || value === PENDING ? null : convert(value, request);
    } catch (error) {
      throw this.supply.explain(error, raw, this.path);
    }
  }

  /**
   * The slot's part of the plan cache's key. `1` and `["=", 1]` lift to the same shape, but their errors have different
   * paths, so the path's length keeps their plans apart.
   */
  toJSON(): unknown {
    return this.path.length;
  }
}

/** The path in `{"$column": path}`, or undefined for any other value. */
export function columnStepsOf(value: unknown): Steps | undefined {
  const steps = operandOf(value, '$column');
  const isStep = (step: unknown): boolean =>
    typeof step === 'string' || (Number.isSafeInteger(step) && (step as number) >= 0);
  return typeof steps === 'string' || (isList(steps) && steps.length && steps.every(isStep))
    ? (steps as Steps)
    : undefined;
}

/** `{"$column": path}`. It is a slot as well, since a JSON column takes that object as a value. */
export class ColumnSlot extends Slot {
  constructor(
    supply: Supply,
    path: Path,
    readonly steps: Steps,
  ) {
    super(supply, path);
  }

  override toJSON(): unknown {
    return [super.toJSON(), this.steps];
  }
}

/** The facts about an `in` list that its SQL depends on. They are part of the plan cache's key. */
export interface ListForm {
  readonly hasNull: boolean;
  readonly hasValues: boolean;
  readonly mayHaveDays: boolean;
  readonly isLong: boolean;
  /** The index of the first item, for error paths: 1 in `["in", a, b]`, and 0 in `["in", [a, b]]`. */
  readonly start: number;
  /** The items that name a column. */
  readonly columns?: readonly ColumnSlot[];
}

export class ListSlot {
  constructor(
    private readonly supply: Supply,
    readonly path: Path,
    readonly form: ListForm,
  ) {}

  /**
   * Reads and converts the items. Skips nulls, and items for which `convert` returns undefined. One `$ref` or `$claim`
   * may expand to several items.
   */
  read<T>(request: RequestInput, convert: (value: unknown) => T | undefined, literal = false): T[] {
    const converted: T[] = [];
    const add = (value: unknown): void => {
      const item = value === null || value === PENDING ? undefined : convert(value);
      if (item !== undefined) converted.push(item);
    };
    (this.supply.raw(request) as unknown[]).forEach((raw, index) => {
      try {
        const value =
          isObject(raw) && !(literal && '$ref' in raw)
            ? this.supply.resolve(raw, request, [...this.path, this.form.start + index])
            : raw;
        if (value !== raw && isList(value)) value.forEach(add);
        else add(value);
      } catch (error) {
        throw this.supply.explain(error, raw, [...this.path, this.form.start + index]);
      }
    });
    return converted;
  }

  toJSON(): ListForm {
    return this.form;
  }
}
