// Changes some places in a JSON text. The rest is copied unparsed, since even `1.0` would not survive being a number.
import { CosmicError, type Path, quoted } from '../errors.js';
import { ExactNumber, orderedObject } from '../language/json-value.js';
import { jsonMembers } from '../language/json/json-members.js';
import { decimalSum } from './decimal-sum.js';
import { type Digits, digitsOf, plainText } from './decimal-text.js';

export type JsonEdit =
  | { readonly kind: 'set'; readonly value: unknown }
  | { readonly kind: 'add'; readonly amount: Digits }
  | { readonly kind: 'unset' };

/** The edits below one place, by the next step. */
interface Branch {
  readonly kind: 'branch';
  readonly below: Map<string, Place>;
}

/** `path` is that of the first edit at or below the place, in the document. */
type Place = (JsonEdit | Branch) & { readonly path: Path };

/** The time that a sum takes grows faster than its digits. */
export const MOST_DIGITS = 2000;

const INDEX = /^(0|[1-9]\d*)$/;

const misfit = (message: string, { path }: Place, hint?: string): CosmicError =>
  new CosmicError('invalid_value', message, { path, hint });

/** `writeJson` copies the text of an exact number, whatever that is. */
const verbatim = (text: string): ExactNumber => new ExactNumber(text);

function kindOf(text: string): string {
  const kinds: Record<string, string> = { '{': 'an object', '[': 'a list', '"': 'text', n: 'null' };
  return kinds[text.charAt(0)] ?? (/^[tf]/.test(text) ? 'a boolean' : 'a number');
}

function increased(text: string, name: string, place: Place & { readonly amount: Digits }): ExactNumber {
  if (!/^[-\d]/.test(text)) throw misfit(`"$inc" needs a number, and ${quoted(name)} is ${kindOf(text)}.`, place);
  const stored = text.length > MOST_DIGITS ? undefined : digitsOf(text);
  if (!stored) throw misfit(`The number in ${quoted(name)} has too many digits for "$inc".`, place);
  return new ExactNumber(plainText(decimalSum(stored, place.amount)));
}

function patchedList(text: string, name: string, { below }: Branch): unknown[] {
  const stored = jsonMembers(text);
  const items: unknown[] = stored.map(verbatim);
  for (const [step, place] of below) {
    if (!INDEX.test(step)) throw misfit(`${quoted(name)} is a list, and ${quoted(step)} is no index.`, place);
    const index = Number(step);
    if (index >= stored.length)
      throw misfit(
        `The list ${quoted(name)} has no item ${quoted(step)}: its length is ${stored.length}.`,
        place,
        'Indexes count from 0. To make a list longer, write all of it.',
      );
    items[index] = patched(stored[index], `${name}.${step}`, place);
  }
  return items.filter((item) => item !== undefined);
}

function patchedMembers(text: string, name: string, { below }: Branch): [string, unknown][] {
  const parts = jsonMembers(text);
  const stored = new Map<string, string>();
  for (let at = 0; at < parts.length; at += 2)
    stored.set(JSON.parse(parts[at] as string) as string, parts[at + 1] as string);
  const members = new Map<string, unknown>([...stored].map(([key, member]) => [key, verbatim(member)]));
  for (const [step, place] of below) members.set(step, patched(stored.get(step), `${name}.${step}`, place));
  return [...members].filter(([, member]) => member !== undefined);
}

/** Undefined stands for nothing at the place, both in `text` and in the answer. */
function patched(text: string | undefined, name: string, place: Place): unknown {
  if (place.kind === 'set') return place.value;
  if (place.kind === 'unset') return undefined;
  if (place.kind === 'add') return increased(text ?? '0', name, place);
  if (text === undefined || text === 'null') {
    const members = patchedMembers('{}', name, place);
    // Taking away what is not there makes no objects.
    return members.length ? orderedObject(members) : text && null;
  }
  if (text.startsWith('{')) return orderedObject(patchedMembers(text, name, place));
  if (text.startsWith('[')) return patchedList(text, name, place);
  throw misfit(`The path cannot go on into ${quoted(name)}, which is ${kindOf(text)}.`, place);
}

/** The edits of one JSON value. None lies inside another, and an index means the list as it was, so order is no matter. */
export class JsonPatch {
  private readonly root: Place & Branch;
  /** The steps of all its edits, which is a measure of the work of applying it. */
  steps = 0;

  /** `name` is what errors call the value, and `path` is where the first edit stands in the document. */
  constructor(
    private readonly name: string,
    readonly path: Path,
  ) {
    this.root = { kind: 'branch', below: new Map(), path };
  }

  /** Answers the path of an earlier edit that this one overlaps, and has then not taken it. */
  add(steps: readonly string[], edit: JsonEdit, path: Path): Path | undefined {
    let branch: Branch = this.root;
    for (const [index, step] of steps.entries()) {
      const isLast = index === steps.length - 1;
      const taken = branch.below.get(step);
      if (taken && (isLast || taken.kind !== 'branch')) return taken.path;
      const place: Place = taken ?? (isLast ? { ...edit, path } : { kind: 'branch', below: new Map(), path });
      branch.below.set(step, place);
      if (place.kind === 'branch') branch = place;
    }
    this.steps += steps.length;
    return undefined;
  }

  /** Takes valid JSON text, and answers a value for `writeJson`. That is null only if the text is, and stays so. */
  applyTo(json: string): unknown {
    return patched(json.trim(), this.name, this.root);
  }
}
