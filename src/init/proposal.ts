import type { Column, Table } from '../catalog/catalog.js';
import type { Config, DatabaseKind } from '../settings.js';
import type { Stored } from '../values/column-type.js';

/** One setting that `init` writes, with what it was inferred from. */
export interface Proposal {
  /** With `isItem`, the path of a list. */
  readonly path: readonly string[];
  readonly value: unknown;
  readonly reason: string;
  readonly isItem?: boolean;
  /** Written as a comment, for whoever knows the application to decide. */
  readonly isDoubtful?: boolean;
}

/** What the proposals are made from. */
export interface Survey {
  /** Without the migration tables. */
  readonly tables: readonly Table[];
  readonly migrations: readonly Table[];
  readonly views: readonly Table[];
  readonly database: DatabaseKind;
  /** The values that are not null, in the table's first and last rows. Empty for a column that was not looked at. */
  valuesOf(this: void, column: Column): readonly NonNullable<Stored>[];
  /** The same rows, with the values of these columns. */
  rowsOf(columns: readonly Column[]): Stored[][];
}

export const ofTable = (table: Table, ...path: string[]): string[] => ['tables', table.name, ...path];

export const seen = (count: number): string => (count === 1 ? 'the one value seen' : `all ${count} values seen`);

/** The configuration that the sure proposals make. */
export function configFrom(proposals: readonly Proposal[]): Config {
  type Settings = Record<string, unknown>;
  const config = Object.create(null) as Settings;
  for (const { path, value, isItem, isDoubtful } of proposals) {
    if (isDoubtful) continue;
    const parent = path
      .slice(0, -1)
      .reduce((settings, key) => (settings[key] ??= Object.create(null) as Settings) as Settings, config);
    const key = path.at(-1) as string;
    parent[key] = isItem ? [...((parent[key] ?? []) as unknown[]), value] : value;
  }
  return config;
}
