// What may stand in `include`: paths, and the functions of them.
import type { Description } from '../../description.js';
import { AGGREGATES } from '../../language/aggregates.js';
import { MODIFIERS } from '../../language/modifiers.js';
import type { Table } from '../data/tables.js';
import type { Paths } from './paths.js';
import { flag, type Key, key, oneOf, onlyIf, type Peek, type Shape } from './shape.js';

export class Outputs {
  constructor(
    private readonly description: Description,
    private readonly paths: Paths,
    private readonly where: (table: Table) => Shape,
  ) {}

  item(table: Table, peek: Peek): Shape {
    return {
      ...this.paths.values(table),
      values: [{ value: '*', detail: 'the default columns' }],
      keys: [
        key('column', '""', 'a column or a path, to rename', () => this.paths.valuesOrList(table)),
        key('as', '""', 'the output name'),
        ...this.functions(table, peek),
        ...onlyIf(
          table.searchable,
          flag('searchRank', 'relevance'),
          key('searchHighlight', '""', 'marked matches', () => ({
            values: table.columns.flatMap(({ name, kind, read }) =>
              onlyIf(read && kind === 'text', { value: name, detail: kind }),
            ),
          })),
        ),
      ],
    };
  }

  private functions(table: Table, peek: Peek): Key[] {
    return [...(this.description.aggregates === false ? [] : this.aggregates(table, peek)), ...this.modifiers(table)];
  }

  private argument(table: Table, subject: string, peek: Peek): Shape {
    return { ...this.paths.values(table, subject), keys: this.functions(table, peek) };
  }

  private aggregates(table: Table, peek: Peek): Key[] {
    const lists = table.relations.filter(({ many }) => many);
    const of = lists.find(({ name }) => name === peek('of'));
    const counted = this.description.tables.find(({ name }) => name === of?.table) ?? table;
    const argument = (name: string, subject: string): Shape => ({
      ...this.paths.values(counted, subject),
      values: onlyIf(name === 'count', { value: '*', detail: 'the rows' }),
      keys: this.modifiers(counted),
    });
    return [
      ...Object.entries(AGGREGATES).map(([name, { subject }]) =>
        key(name, '""', 'aggregate', () => argument(name, subject)),
      ),
      ...onlyIf(
        lists.length,
        key('of', '""', 'aggregate a relation', () => oneOf(lists.map(({ name }) => name))),
      ),
      key('where', '{}', 'the rows to aggregate', () => this.where(counted)),
    ];
  }

  private modifiers(table: Table): Key[] {
    const operand = (subject: string, peek: Peek): Shape => {
      const shape = this.argument(table, subject, peek);
      return { ...shape, keys: [...(shape.keys ?? []), key('value', '', 'a constant')] };
    };
    const registered = this.description.modifiers.map(({ name }) => [name, { subject: 'any' }] as const);
    const all: Record<string, { subject: string; operands?: string }> = {
      ...MODIFIERS,
      ...Object.fromEntries(registered),
    };
    return Object.entries(all).map(([name, { subject, operands }]) =>
      operands
        ? key(name, '[]', 'expression', () => ({ item: (_index, peek) => operand(subject, peek) }))
        : key(name, '""', 'modifier', (peek) => this.argument(table, subject, peek)),
    );
  }
}
