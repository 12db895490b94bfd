import type { Role, TableAccess, View } from '../access/view.js';
import { isToMany, leadsToOneTable, type Table } from '../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../errors.js';
import type { Config } from '../settings.js';
import { codecFor } from '../values/codec-for.js';
import type { Codec } from '../values/codec.js';
import type { ColumnType, Stored } from '../values/column-type.js';
import type { Bindings, Expression } from './query.js';
import type { Cursors } from './read/cursors.js';
import { unknownTable } from './refusals.js';
import type { ShapeTraits } from './shapes/traits.js';
import type { RequestInput } from './slots.js';

/** Produces one bound parameter of a plan: takes a value from the request, validates it and converts it. */
export type Input = (request: RequestInput) => Stored | readonly Stored[];

/** How a database sorts, and when it uses an index for that. */
export interface SortTraits {
  /** Whether null sorts above every value. */
  readonly nullsSortHigh: boolean;
  /**
   * Whether the database seeks to a position among equal index values only if the equality is written as a range
   * (`a >= x and a <= x`).
   */
  readonly seeksRangesOnly?: boolean;
  /** Whether one date can be stored in many formats, as in SQLite, so that an index is only roughly in date order. */
  readonly spellsDatesFreely?: boolean;
}

/** What the planner needs besides the role. Rebuilt whenever the catalog is. */
export interface PlanSettings extends SortTraits {
  /** The whole catalog. Row rules are planned against this, since they may use columns that the role cannot see. */
  readonly everything: View;
  readonly modifiers: NonNullable<Config['modifiers']>;
  readonly cursors: Cursors;
  readonly shapes: ShapeTraits;
}

/** The state of planning one operation. */
export class Planner {
  constructor(
    readonly settings: PlanSettings,
    readonly role: Role,
    readonly view = role.view,
    private readonly shared = { inputs: [] as Input[], aliases: 0, resolvers: false },
    /** Set if this planner is planning a row rule for a query that includes trashed rows. */
    readonly ruleForBin?: { readonly goingAlong?: ReadonlySet<Table> },
  ) {}

  get inputs(): readonly Input[] {
    return this.shared.inputs;
  }

  get usesResolvers(): boolean {
    return this.shared.resolvers;
  }

  noteResolver(): void {
    this.shared.resolvers = true;
  }

  /** A planner for row rules. It sees the whole catalog, and shares this planner's inputs and aliases. */
  unrestricted(ruleForBin?: Planner['ruleForBin']): Planner {
    return new Planner(this.settings, this.role, this.settings.everything, this.shared, ruleForBin);
  }

  alias(): string {
    return `t${this.shared.aliases++}`;
  }

  addInput(input: Input): number {
    return this.shared.inputs.push(input) - 1;
  }

  input(type: ColumnType, input: (request: RequestInput) => Stored): Expression {
    return { kind: 'input', index: this.addInput(input), type };
  }

  codec(type: ColumnType): Codec {
    return codecFor(type, this.view.catalog.values);
  }

  tableNamed(name: string, path: Path): TableAccess {
    const access = this.view.tables.get(name);
    if (access) return access;
    throw unknownTable(name, this.view.tables.keys(), path);
  }

  /**
   * Throws, with a hint that shows the right syntax, if `name` is a relation (`author`, `author.name`) where a column
   * is expected. People who come from other tools often write that.
   */
  refuseRelationAsColumn(
    { table, readable }: TableAccess,
    name: string,
    path: Path,
    usage: (relation: string, isToMany: boolean) => object,
  ): void {
    const [relation = ''] = name.split('.');
    const [found] = readable.has(name) ? [] : (this.view.relationsOf(table).get(relation) ?? []);
    if (!found) return;
    const hint = leadsToOneTable(found)
      ? `${quoted(relation)} is a relation. Write ${JSON.stringify(usage(relation, isToMany(found)))}.`
      : `${quoted(relation)} is a relation that can only be read. Write ${JSON.stringify({ maybeWith: { [relation]: {} } })}.`;
    throw new CosmicError('unknown_column', `${quoted(table.name)} has no column ${quoted(name)}.`, { path, hint });
  }

  /** Only for the target of a relation that the role can see, which is always in the role's view. */
  accessTo(table: Table): TableAccess {
    return this.view.accessTo(table) as TableAccess;
  }
}

export function bindInputs(inputs: readonly Input[], request: RequestInput): Bindings {
  return { inputs: inputs.map((input) => input(request)) };
}
