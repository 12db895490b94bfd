import type { Table } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { Seal } from '../../plan/write/write-plan.js';
import { distinct, findRows, type StoredRow } from './find-rows.js';
import type { RowChange } from './row-change.js';
import type { WriteRun } from './write-run.js';

type Placed = Pick<RowChange, 'key' | 'path'>;

function parentInBin({ view }: WriteRun, parent: Table, path: Path): CosmicError {
  const name = view.accessTo(parent) ? ` in ${quoted(parent.name)}` : '';
  return new CosmicError('conflict', `The row would be live under a row${name} that is in the bin.`, {
    path,
    hint: 'Restore that parent first.',
  });
}

/**
 * Refuses live rows that have come under a sealed row in the bin. It holds every parent on the way until the commit, so
 * a document that trashes one of them either has been waited for, or will find these rows.
 */
export async function checkSeal(run: WriteRun, seal: Seal, rows: readonly Placed[]): Promise<void> {
  const seen = new Map<Seal, Set<unknown>>();
  const levels = [{ seal, rows }];
  for (const level of levels) {
    if (!seen.has(level.seal)) seen.set(level.seal, new Set());
    const children = distinct(level.rows, ({ key }) => key, seen.get(level.seal));
    for (const { find, above } of children.length ? level.seal : []) {
      const parents = await findRows(
        run,
        find,
        children.map(({ key }) => key),
      );
      const pathOf = ({ place }: StoredRow): Path => children[place]?.path ?? run.path;
      const trashed = find.table.bin?.isSealed ? parents.find(({ extras: [isLive] }) => isLive === null) : undefined;
      if (trashed) throw parentInBin(run, find.table, pathOf(trashed));
      if (above.length)
        levels.push({ seal: above, rows: parents.map((parent) => ({ key: parent.key, path: pathOf(parent) })) });
    }
  }
}
