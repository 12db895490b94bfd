// What a read can fetch in its first round trip: on PostgreSQL nearly all of it, in one statement.
import type { Query } from '../../database/session.js';
import { compileForReuse, type Statement } from '../../dialects/fragment.js';
import type { Bindings, Select } from '../../plan/query.js';
import type { Level } from '../../plan/read/level.js';
import { levelsTogetherSql, type Part } from '../../sql/levels-together.js';
import { type Rendering, statementOf } from '../../sql/select.js';
import type { ColumnType, Stored } from '../../values/column-type.js';
import { fetchWithinLimits, type Run } from '../run.js';
import { rowEncoderOf } from './row-encoder.js';

/** The rows that have been fetched already, by their level or, for a page's total, by its query. */
export type Prefetched = ReadonlyMap<Level | Select, Stored[][]>;

interface Together {
  readonly owners: readonly (Level | Select)[];
  /** Whether no level is left for another statement. */
  readonly isWhole: boolean;
  statementFor(bindings: Bindings): Statement;
}

/** Whether the database takes two keys for the same only if their texts are, so that rows can find their parents by it. */
function isExactKey({ kind, sqlType, collation }: ColumnType): boolean {
  return kind === 'integer' || kind === 'uuid' || ((sqlType === 'text' || sqlType === 'varchar') && !collation);
}

function planTogether(rendering: Rendering, top: Level, selects: readonly Select[]): Together {
  const page = top.answer === 'page' ? top.page : undefined;
  const parts: Part[] = [{ selects, limit: page && page.size + 1 }];
  const owners: (Level | Select)[] = [top];
  let isWhole = true;
  const addBelow = (level: Level, part: number, limit?: number): void => {
    for (const { keys, level: below } of rowEncoderOf(level).batches) {
      const [column = 0] = keys;
      const key = parts[part]?.selects[0]?.columns[column];
      if (below.answer === 'page' || keys.length !== 1 || !key || !isExactKey(key.type)) {
        isWhole = false;
        continue;
      }
      owners.push(below);
      addBelow(below, parts.push({ selects: [below.select], parents: { part, column, limit } }) - 1);
    }
  };
  addBelow(top, 0, page?.size);
  if (page?.total) {
    owners.push(page.total);
    parts.push({ selects: [page.total] });
  }
  const statementFor = compileForReuse(() => levelsTogetherSql(rendering, parts), rendering.syntax.placeholder);
  return { owners, isWhole, statementFor };
}

const planned = new WeakMap<Level | readonly Select[], Together>();

interface TopQueries {
  /** In the order in which they are needed. */
  readonly selects: readonly Select[];
  readonly bindings: Bindings;
  readonly together?: Together;
  readonly isWhole: boolean;
}

function topQueriesOf(rendering: Rendering, level: Level, given: Bindings): TopQueries {
  const page = level.answer === 'page' ? level.page : undefined;
  const position = page?.positionIn(given);
  const bindings = page ? { ...given, cursor: position?.values } : given;
  const ofRows = level.answer === 'page' ? level.page.selectsFrom(position) : [level.select];
  const selects = page?.total ? [page.total, ...ofRows] : ofRows;
  const isWhole = !rowEncoderOf(level).batches.length;
  if (!rendering.syntax.asFetchedText || !ofRows.length || (selects.length === 1 && isWhole))
    return { selects, bindings, isWhole };
  const key = page ? ofRows : level;
  let together = planned.get(key);
  if (!together) planned.set(key, (together = planTogether(rendering, level, ofRows)));
  return { selects, bindings, together, isWhole: together.isWhole };
}

/** Whether one statement fetches the whole read, which then needs no transaction around it. */
export function isOneStatement(rendering: Rendering, level: Level, given: Bindings): boolean {
  const { selects, together, isWhole } = topQueriesOf(rendering, level, given);
  return isWhole && (together !== undefined || selects.length <= 1);
}

export interface Opening extends Pick<TopQueries, 'together' | 'isWhole'> {
  readonly queries: readonly Query[];
}

export function openingOf(rendering: Rendering, level: Level, given: Bindings): Opening {
  const { selects, bindings, together, isWhole } = topQueriesOf(rendering, level, given);
  const statements = together
    ? [together.statementFor(bindings)]
    : selects.map((select) => statementOf(rendering, select, bindings));
  return { queries: statements.map((statement) => ({ statement, bindings })), together, isWhole };
}

export async function fetchTogether(
  run: Run,
  level: Level,
  { queries: [query], together }: Opening,
): Promise<Prefetched | undefined> {
  if (!together || !query) return undefined;
  const rows = together.owners.map((): Stored[][] => []);
  for (const row of (await fetchWithinLimits(run, query.statement, query.bindings, level.path)).rows)
    rows[Number(row.pop())]?.push(row);
  return new Map(together.owners.map((owner, index) => [owner, rows[index] ?? []]));
}
