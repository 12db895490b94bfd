// Dotted paths, one step at a time: to-one relations, a column, and then whatever is inside it.
import type { TypeDescription } from '../../description.js';
import type { Table } from '../data/tables.js';
import { key, onlyIf, type Shape, type Step, type Steps } from './shape.js';

/** What a path ends at. An `inner` one is inside JSON, and may be of any type. */
export interface Field extends Omit<TypeDescription, 'kind'> {
  readonly kind: TypeDescription['kind'] | 'inner';
  readonly name: string;
  readonly nullable: boolean;
}

const kinds =
  (...names: Field['kind'][]) =>
  ({ kind }: Field): boolean =>
    names.includes(kind);

const isContainer = kinds('json', 'array', 'inner');
const isSpan = ({ kind, range }: Field): boolean => kind === 'array' || range === true;

const SUBJECTS: Record<string, (field: Field) => boolean> = {
  ordered: (field) => !kinds('json', 'array')(field),
  text: kinds('text', 'enum', 'uuid', 'other', 'dynamic', 'inner'),
  moment: kinds('date', 'datetime'),
  number: kinds('integer', 'decimal', 'float', 'dynamic', 'inner'),
  scalar: (field) => !kinds('json', 'array', 'binary')(field),
  container: isContainer,
  span: isSpan,
  collection: (field) => isContainer(field) || isSpan(field),
};

/** Whether an operator, a modifier or an aggregate with this `subject` applies. */
export const fits = (subject: string, field: Field): boolean => SUBJECTS[subject]?.(field) ?? true;

const fieldsOf = ({ columns, computed = [] }: Table): Field[] => [
  ...columns.filter((column) => column.read),
  ...computed.map((column) => ({ ...column, nullable: true })),
];

function inside({ element }: Field, name: string): Field {
  return element && element.kind !== 'json'
    ? { ...element, name, nullable: true }
    : { kind: 'inner', name, nullable: true };
}

export class Paths {
  constructor(private readonly tables: readonly Table[]) {}

  /** The columns, computed columns and paths that suit `subject`, as a value. */
  values(table: Table, subject = 'any'): Shape {
    return { pathValues: this.steps(table, subject) };
  }

  /** The same, or a list of steps. */
  valuesOrList(table: Table): Shape {
    return {
      ...this.values(table),
      item: (_index, _peek, before) => {
        const reached = before.reduce<Table | undefined>(
          (from, step) => from && this.toOne(from).get(step ?? ''),
          table,
        );
        if (!reached) return {};
        const relations = [...this.toOne(reached)].map(([value, { name }]) => ({ value, detail: `one ${name}` }));
        return {
          values: [...fieldsOf(reached).map(({ name, kind }) => ({ value: name, detail: kind })), ...relations],
        };
      },
    };
  }

  /** Columns, computed columns and paths, as keys whose value depends on where they end. */
  keys(table: Table, opens: Step['opens'], shapeOf: (field: Field) => Shape): Shape {
    return {
      pathKeys: this.steps(table, 'any', opens),
      otherKey: (_peek, path) => {
        const field = this.fieldAt(table, path);
        return field ? shapeOf(field) : {};
      },
    };
  }

  /** Of a column and a relation with one name, the column wins if it has an inside. */
  private toOne(table: Table): Map<string, Table> {
    const containers = fieldsOf(table).filter(isContainer);
    return new Map(
      table.relations.flatMap((relation) => {
        const isPassable = !relation.many && !containers.some(({ name }) => name === relation.name);
        const related = isPassable && this.tables.find(({ name }) => name === relation.table);
        return related ? [[relation.name, related] as const] : [];
      }),
    );
  }

  /** Goes through the relations at the start of the text. A name may hold dots itself, and the longest one wins. */
  private follow(table: Table, text: string, passed = ''): { table: Table; passed: string; rest: string } {
    const [found] = [...this.toOne(table)]
      .filter(([name]) => text.startsWith(`${name}.`))
      .sort(([one], [other]) => other.length - one.length);
    if (!found) return { table, passed, rest: text };
    const [step, related] = found;
    return this.follow(related, text.slice(step.length + 1), `${passed}${step}.`);
  }

  private fieldAt(start: Table, path: string): Field | undefined {
    const own = fieldsOf(start).find(({ name }) => name === path);
    if (own) return own;
    const { table, rest } = this.follow(start, path);
    const field = fieldsOf(table).find(({ name }) => rest === name || rest.startsWith(`${name}.`));
    if (field?.name === rest) return { ...field, nullable: true };
    return field && isContainer(field) ? inside(field, rest) : undefined;
  }

  private steps(start: Table, subject: string, opens: Step['opens'] = ''): Steps {
    return (text) => {
      const { table, passed } = this.follow(start, text);
      const onward = (name: string, detail: string): Step => ({
        ...key(`${passed}${name}.`, '', detail),
        leadsOn: true,
      });
      const fields = fieldsOf(table);
      const containers = fields.filter((field) => isContainer(field) && fits(subject, inside(field, '')));
      const steps: Step[] = [
        ...fields.flatMap((field) => onlyIf(fits(subject, field), key(passed + field.name, opens, field.kind))),
        ...[...this.toOne(table)].map(([name, related]) => onward(name, `one ${related.name}`)),
        ...containers.map(({ name, kind }) => onward(name, kind === 'json' ? 'a key inside' : 'an item, from 0')),
      ];
      return steps.filter(({ name, leadsOn }) => !leadsOn || !text.startsWith(name));
    };
  }
}
