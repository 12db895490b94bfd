import type { Role, TableAccess, View } from '../access/view.js';
import type { Table } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { Config, DatabaseKind } from '../settings.js';
import { codecFor } from '../values/codec-for.js';
import type { Codec } from '../values/codec.js';
import type { ColumnType, Stored } from '../values/column-type.js';
import type { Bindings, Expression } from './query.js';
import type { Cursors } from './read/cursors.js';
import { unknownTable } from './refusals.js';
import type { ShapeTraits } from './shapes/traits.js';
import type { RequestInput } from './slots.js';
import type { Tally } from './tally.js';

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
  readonly database: DatabaseKind;
  readonly modifiers: NonNullable<Config['modifiers']>;
  readonly cursors: Cursors;
  readonly shapes: ShapeTraits;
}

/** The state of planning one operation. */
export class Planner {
  constructor(
    readonly settings: PlanSettings,
    readonly role: Role,
    /** Absent for what the configuration says, to which neither the limits nor `aggregates: false` apply. */
    readonly tally?: Tally,
    readonly view = role.view,
    private readonly shared = { inputs: [] as Input[], aliases: 0, resolvers: false, weight: 0 },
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
    return new Planner(this.settings, this.role, undefined, this.settings.everything, this.shared, ruleForBin);
  }

  /** A planner for a computed column, which sees what this one does. */
  forConfiguration(): Planner {
    return new Planner(this.settings, this.role, undefined, this.view, this.shared, this.ruleForBin);
  }

  /** Adds to a measure of how long the plan's SQL will be, and answers the total. */
  addWeight(weight: number): number {
    return (this.shared.weight += weight);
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

  /** Only for the target of a relation that the role can see, which is always in the role's view. */
  accessTo(table: Table): TableAccess {
    return this.view.accessTo(table) as TableAccess;
  }
}

export function bindInputs(inputs: readonly Input[], request: RequestInput): Bindings {
  return { inputs: inputs.map((input) => input(request)) };
}
