import type { Index } from '../../catalog/stored-schema.js';
import type { Ask } from '../introspection.js';
import { askRows, oidList } from './column-types.js';

/** Columns are given by their numbers. */
export interface IndexRow extends Index<number> {
  readonly tableId: string;
  /** The column, if the index starts with `lower(…)` of one. */
  readonly lowered: number | null;
}

const LOWER_FUNCTION = 870;

// Expressions are read in their stored form, since printing one would wait for any lock that a migration holds. An
// option of 0 or 3 is an ascending or a descending part whose nulls are in their usual place.
const INDEXES = `
  select indrelid as "tableId", relname as name,
    array(
      select json_build_object('column', number, 'descending', flags = 3) from (
        select number, flags, place, bool_and(
          number > 0 and flags in (0, 3) and opcdefault and sorting = attcollation
        ) over (order by place) as "isPlain"
        from unnest(indkey::int2[], indoption::int2[], indclass::oid[], indcollation::oid[])
          with ordinality part(number, flags, class, sorting, place)
        join pg_opclass on pg_opclass.oid = class
        left join pg_attribute on attrelid = indrelid and attnum = number
      ) parts where "isPlain" order by place
    ) as parts,
    "whereNull",
    case when indkey[0] = 0 then substring(indexprs::text
      from '^[(][{]FUNCEXPR :funcid ${LOWER_FUNCTION} [^{]*(?:[{]RELABELTYPE :arg )?[{]VAR :varno 1 :varattno ([0-9]+) ')::int end as lowered
  from pg_index join pg_class c on c.oid = indexrelid,
    cast(substring(indpred::text from '^[{]NULLTEST :arg [{]VAR :varno 1 :varattno ([0-9]+) [^}]*[}] :nulltesttype 0') as int) "whereNull"
  where indrelid = any($1::oid[]) and indisvalid and relam = (select oid from pg_am where amname = 'btree')
    and (indpred is null or "whereNull" is not null)
  order by name`;

export async function readIndexes(ask: Ask, tableIds: readonly string[]): Promise<IndexRow[]> {
  return askRows<IndexRow>(ask, INDEXES, [oidList(tableIds)]);
}
