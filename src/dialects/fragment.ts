import { type Bindings, NO_BINDINGS } from '../plan/query.js';

/** A bound parameter of a statement. `read` gets its value each time that the statement runs. */
export class Parameter {
  constructor(
    readonly read: (bindings: Bindings) => unknown,
    /** False for a parameter that supplies the values of placeholders which are already in the SQL text. */
    readonly hasPlaceholder = true,
  ) {}
}

type Outcome = boolean | number | string;

/** A part of a statement that has several forms. The values of each run decide, so one cached plan serves them all. */
class Choice {
  constructor(
    readonly decide: (bindings: Bindings) => Outcome,
    readonly build: (outcome: Outcome) => Sql,
  ) {}
}

/** A fragment of SQL. To rule out injection, text gets in only through the literal parts of the `sql` tag, or `raw`. */
export class Sql {
  constructor(readonly parts: readonly (string | Sql | Parameter | Choice)[]) {}
}

export function sql(texts: TemplateStringsArray, ...inserts: (Sql | Parameter | number)[]): Sql {
  const parts: Sql['parts'][number][] = [texts[0] ?? ''];
  inserts.forEach((insert, index) =>
    parts.push(typeof insert === 'number' ? String(insert) : insert, texts[index + 1] ?? ''),
  );
  return new Sql(parts);
}

/** Unescaped SQL. Only for text from the gateway's code or the catalog, never for text from a request. */
export const raw = (text: string): Sql => new Sql([text]);

export const NOTHING = raw('');

export function joined(items: readonly Sql[], separator = ', '): Sql {
  const parts: (string | Sql)[] = [];
  for (const item of items) parts.push(separator, item);
  return new Sql(parts.slice(1));
}

export const parameter = (read: Parameter['read'], hasPlaceholder = true): Sql =>
  new Sql([new Parameter(read, hasPlaceholder)]);

export function choose<T extends Outcome>(decide: (bindings: Bindings) => T, build: (outcome: T) => Sql): Sql {
  return new Sql([new Choice(decide, build as Choice['build'])]);
}

export const either = (test: (bindings: Bindings) => boolean, ifSo: Sql, otherwise: Sql): Sql =>
  choose(test, (isSo) => (isSo ? ifSo : otherwise));

/** Adds no text. Marks a statement whose best plan depends so much on its values that no plan should be kept. */
export const DEPENDS_ON_VALUES = new Sql([]);

export interface Statement {
  /** The SQL, with the database's own placeholders. */
  readonly text: string;
  /** The same SQL, split at its parameters. */
  readonly pieces: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly dependsOnValues?: boolean;
}

type Placeholder = (position: number) => string;

function compileWith(fragment: Sql, placeholder: Placeholder, decide: (choice: Choice) => Outcome): Statement {
  const pieces = [''];
  const parameters: Parameter[] = [];
  let dependsOnValues = false;
  const append = (part: Sql['parts'][number]): void => {
    if (typeof part === 'string') pieces[pieces.length - 1] += part;
    else if (part === DEPENDS_ON_VALUES) dependsOnValues = true;
    else if (part instanceof Sql) part.parts.forEach(append);
    else if (part instanceof Choice) append(part.build(decide(part)));
    else pieces[parameters.push(part)] = '';
  };
  append(fragment);
  const text = pieces
    .map((piece, index) => (parameters[index - 1]?.hasPlaceholder ? placeholder(index) + piece : piece))
    .join('');
  return { text, pieces, parameters, dependsOnValues };
}

export const compile = (fragment: Sql, placeholder: Placeholder, bindings = NO_BINDINGS): Statement =>
  compileWith(fragment, placeholder, (choice) => choice.decide(bindings));

/** A compiled statement, and how its choices fell. */
interface Form {
  readonly statement: Statement;
  readonly outcomes: readonly (readonly [Choice['decide'], Outcome])[];
}

const MOST_KEPT_FORMS = 6;
/** Of a statement with choices. A form may repeat a query for each of many keys. */
const LONGEST_KEPT_FORM = 20_000;

/** Compiles SQL that runs many times, once for each way in which its choices fall. */
export function compileForReuse(render: () => Sql, placeholder: Placeholder): (bindings: Bindings) => Statement {
  const forms: Form[] = [];
  return (bindings) => {
    const known = forms.find(({ outcomes }) => outcomes.every(([decide, outcome]) => decide(bindings) === outcome));
    if (known) return known.statement;
    const outcomes: [Choice['decide'], Outcome][] = [];
    const statement = compileWith(render(), placeholder, ({ decide }) => {
      const outcome = decide(bindings);
      outcomes.push([decide, outcome]);
      return outcome;
    });
    if (!outcomes.length || statement.text.length < LONGEST_KEPT_FORM) forms.unshift({ statement, outcomes });
    forms.length = Math.min(forms.length, MOST_KEPT_FORMS);
    return statement;
  };
}

export const plainStatement = (text: string): Statement => ({ text, pieces: [text], parameters: [] });
