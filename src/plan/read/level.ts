import type { Path } from '../../errors.js';
import type { Codec } from '../../values/codec.js';
import type { ColumnType } from '../../values/column-type.js';
import type { Probe, Select } from '../query.js';
import type { AfterFetch, Combine } from './output-values.js';
import type { PagePlan } from './page.js';

export type ValueField = { readonly after: readonly AfterFetch[] } & (
  | { readonly kind: 'value'; readonly index: number; readonly type: ColumnType; readonly codec: Codec }
  | { readonly kind: 'combined'; readonly parts: readonly ValueField[]; readonly combine: Combine }
);

/** How to build one value of the response from a fetched row. The numbers are column indexes in that row. */
export type Field =
  | ValueField
  /** A related row that was joined to this one. There is no such row if the column at `presence` is null. */
  | { readonly kind: 'joined'; readonly presence: number; readonly fields: Fields }
  /** Related rows that one more statement fetches for all parents. */
  | { readonly kind: 'batch'; readonly keys: readonly number[]; readonly level: Level }
  /** The cases of a polymorphic relation, of which at most one has a row. */
  | { readonly kind: 'firstOf'; readonly options: readonly Field[] }
  | {
      readonly kind: 'remote';
      readonly index: number;
      readonly codec: Codec;
      readonly resolver: string;
      readonly path: Path;
    };

export type Fields = ReadonlyMap<string, Field>;

/**
 * The part of a read that one query fetches: a table with its joined to-one relations. If it fetches the rows of many
 * parents, the first column is the number of each row's parent.
 */
export type Level = { readonly path: Path; readonly fields: Fields; readonly probes: readonly Probe[] } & (
  { readonly answer: 'list' | 'one'; readonly select: Select } | { readonly answer: 'page'; readonly page: PagePlan }
);
