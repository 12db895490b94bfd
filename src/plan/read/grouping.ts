// GROUP BY. The groups become the rows of a derived table, so that ordering, pagination and relations can treat
// them like any other rows.
import type { Column } from '../../catalog/catalog.js';
import type { Path } from '../../errors.js';
import { AGGREGATES } from '../../language/aggregates.js';
import { ALREADY_REACHED, openTable } from '../open-table.js';
import type { Planner } from '../planner.js';
import {
  allSame,
  columnOf,
  type Expression,
  from,
  type Join,
  narrowed,
  type Select,
  type Source,
  TRUE,
  zeroForNull,
} from '../query.js';
import type { Keys } from '../reach.js';
import { differsWithinGroup } from '../refusals.js';
import { columnsOf, type Opened, type Scope } from '../scope.js';
import { aggregateOver, expressionOf, scalarOf, sortable } from './expressions.js';
import { columnTerm, type Term } from './terms.js';

/**
 * For a `groupBy` that includes the primary key. Each group is then a single row, so there is no GROUP BY, and each
 * aggregate is a subquery over that row alone.
 */
export function groupedByKey(planner: Planner, opened: Opened, groups: readonly Term[], path: Path): Opened {
  const { scope } = opened;
  const { key } = scope.access.table;
  const computed = (term: Term): Expression | undefined => {
    if (term.kind !== 'aggregate') return undefined;
    const itself = openTable(planner, scope.access, path, ALREADY_REACHED);
    return scalarOf(
      narrowed(itself, allSame(columnsOf(itself.scope, key), columnsOf(scope, key))),
      aggregateOver(planner, itself.scope, term),
    );
  };
  const identity = groups.map((term) => expressionOf(planner, scope, sortable(term)));
  return { ...opened, scope: { ...scope, computed }, identity: [...identity, ...opened.identity] };
}

/**
 * Wraps the rows in a derived table with GROUP BY. `everyKey` is for a relation that has aggregates but no groups: the
 * totals are left-joined to these parent keys, so that a parent without related rows still gets its row of totals.
 */
export function grouped(planner: Planner, opened: Opened, groups: readonly Term[], everyKey?: Keys): Opened {
  const alias = planner.alias();
  const columns: Expression[] = [];
  const expose = (inner: Expression): Expression => columnOf(alias, columns.push(inner) - 1, inner);

  const tags = opened.tags.map(expose);
  const held = new Map<string, Expression>();
  for (const term of groups.map(sortable)) {
    if (!held.has(term.signature)) held.set(term.signature, expose(expressionOf(planner, opened.scope, term)));
  }
  const identity = [...held.values()];
  const select: Select = { joins: opened.joins, where: opened.where, columns, groupedColumns: columns.length };

  const heldColumn = (column: Column): Expression | undefined => held.get(columnTerm(column, []).signature);
  const scope: Scope = {
    access: opened.scope.access,
    isGrouped: true,
    has: (column) => heldColumn(column) !== undefined,
    column(column, path) {
      const value = heldColumn(column);
      if (value) return value;
      throw differsWithinGroup(column.name, path);
    },
    computed(term) {
      if (term.kind === 'aggregate' && !held.has(term.signature)) {
        const total = expose(aggregateOver(planner, opened.scope, term));
        held.set(
          term.signature,
          everyKey && AGGREGATES[term.aggregate].result === 'count' ? zeroForNull(total) : total,
        );
      }
      return held.get(term.signature);
    },
  };

  const source: Source = { kind: 'select', alias, select };
  const joins: Join[] = everyKey
    ? [from(everyKey.source), { source, on: allSame(tags, everyKey.tags), optional: true }]
    : [from(source)];
  return { joins, where: TRUE, scope, alias, identity, tags: everyKey?.tags ?? tags };
}
