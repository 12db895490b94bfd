import { type Bindings, NO_BINDINGS } from '../plan/query.js';

/** A bound parameter of a statement. `read` gets its value each time that the statement runs. */
export class Parameter {
  constructor(
    readonly read: (bindings: Bindings) => unknown,
    /** False for a parameter that supplies the values of placeholders which are already in the SQL text. */
    readonly hasPlaceholder = true,
  ) {}
}

/** Two ways to write a part of a statement. The values of each run decide, so one cached plan serves them all. */
class Choice {
  constructor(
    readonly test: (bindings: Bindings) => boolean,
    readonly ifSo: Sql,
    readonly otherwise: Sql,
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

export const either = (test: Choice['test'], ifSo: Sql, otherwise: Sql): Sql =>
  new Sql([new Choice(test, ifSo, otherwise)]);

export interface Statement {
  /** The SQL, with the database's own placeholders. */
  readonly text: string;
  /** The same SQL, split at its parameters. */
  readonly pieces: readonly string[];
  readonly parameters: readonly Parameter[];
}

type Placeholder = (position: number) => string;

export function compile(fragment: Sql, placeholder: Placeholder, bindings = NO_BINDINGS): Statement {
  const pieces = [''];
  const parameters: Parameter[] = [];
  const append = (part: Sql['parts'][number]): void => {
    if (typeof part === 'string') pieces[pieces.length - 1] += part;
    else if (part instanceof Sql) part.parts.forEach(append);
    else if (part instanceof Choice) append(part.test(bindings) ? part.ifSo : part.otherwise);
    else pieces[parameters.push(part)] = '';
  };
  append(fragment);
  return {
    text: pieces
      .map((piece, index) => (parameters[index - 1]?.hasPlaceholder ? placeholder(index) + piece : piece))
      .join(''),
    pieces,
    parameters,
  };
}

function choicesIn({ parts }: Sql): Choice[] {
  return parts.flatMap((part) => {
    if (part instanceof Choice) return [part, ...choicesIn(part.ifSo), ...choicesIn(part.otherwise)];
    return part instanceof Sql ? choicesIn(part) : [];
  });
}

const MOST_KEPT_FORMS = 8;

/** Compiles SQL that runs many times, once for each way in which its choices fall. */
export function compileForReuse(fragment: Sql, placeholder: Placeholder): (bindings: Bindings) => Statement {
  const choices = [...new Set(choicesIn(fragment))];
  if (!choices.length) return always(compile(fragment, placeholder));
  const forms = new Map<string, Statement>();
  return (bindings) => {
    const outcomes = choices.reduce((text, choice) => text + Number(choice.test(bindings)), '');
    const statement = forms.get(outcomes) ?? compile(fragment, placeholder, bindings);
    if (forms.size < MOST_KEPT_FORMS) forms.set(outcomes, statement);
    return statement;
  };
}

/** A function of its own, so that its closure does not keep the fragment alive. */
const always = (statement: Statement) => (): Statement => statement;

export const plainStatement = (text: string): Statement => ({ text, pieces: [text], parameters: [] });
