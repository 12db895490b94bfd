// Writes under a relation's name inside a row. That enclosing row is called the owner. Nested writes that give the
// owner its foreign key, or need a link that the owner is about to change, run before it is written, and others after.
import type { Table } from '../../catalog/catalog.js';
import type { Tuple } from '../../dialects/syntax.js';
import { CosmicError, type Path } from '../../errors.js';
import type { NestedVerb } from '../../language/keys.js';
import { parentColumns } from '../../plan/reach.js';
import { PENDING } from '../../plan/slots.js';
import { holderOf, relatedColumns } from '../../plan/write/link-columns.js';
import { cannotUnlink } from '../../plan/write/plan-verbs.js';
import type { GivenRow, NestedWrite, PairsPlan } from '../../plan/write/write-plan.js';
import { identityOf } from '../../values/codec.js';
import { addRows } from '../add.js';
import { fixRows } from '../fix.js';
import { removeRows } from '../remove.js';
import { trashRows } from '../trash.js';
import { distinct, distinctRows, findRows, type StoredRow } from './find-rows.js';
import { addPairs, changePairs } from './pairs.js';
import { withValues } from './row-change.js';
import { refuseRepeats, type RowToSave, rowToSave, saveRows, storedValues } from './save-rows.js';
import type { WriteRun } from './write-run.js';

/** A nested write, less the rows whose owner was not found. */
interface Batch<V extends NestedVerb = NestedVerb> {
  readonly run: WriteRun;
  readonly write: NestedWrite & { verb: V };
  readonly rows: readonly GivenRow[];
  ownerOf(this: void, row: GivenRow): RowToSave;
  /** The values of the owner's columns that the relation joins on. */
  linkOf(this: void, row: GivenRow): Tuple;
}

/** A related row, with the values of its columns that the relation joins on. */
interface Linked {
  readonly row: GivenRow;
  readonly link: Tuple;
}

function wholeLink(link: Tuple, path: Path): Tuple {
  if (link.includes(null))
    throw new CosmicError('invalid_value', 'The column that this relation links by is null.', { path });
  return link;
}

const relatedKeys = ({ rows, linkOf }: Batch): Tuple[] => rows.map((row) => [...linkOf(row), ...row.id]);

/** Makes the owners refer to rows that exist by now, themselves or through the junction. */
async function linkOwners(batch: Batch<'add' | 'link'>, linked: readonly Linked[]): Promise<void> {
  const { relation, pairing } = batch.write;
  if (relation.kind === 'junction' && pairing) {
    const ends = linked.map(({ row, link }) => ({ row, tuple: wholeLink([...batch.linkOf(row), ...link], row.path) }));
    return addPairs(batch.run, relation, pairing, ends);
  }
  for (const { row, link } of linked) {
    const owner = batch.ownerOf(row);
    owner.values = withValues(owner.values, parentColumns(relation), wholeLink(link, row.path));
  }
}

function referringTo({ write, linkOf }: Batch, row: GivenRow, stored?: StoredRow): RowToSave {
  return rowToSave(
    row,
    stored,
    withValues(row.values, relatedColumns(write.relation), wholeLink(linkOf(row), row.path)),
  );
}

async function addRelated(batch: Batch<'add'>): Promise<void> {
  const { run, write, rows } = batch;
  const { relation } = write;
  const refersToOwner = holderOf(relation) === 'related';
  const items = rows.map((row) => (refersToOwner ? referringTo(batch, row) : rowToSave(row)));
  const added = await addRows(run, write.add, items);
  if (refersToOwner) return;
  await linkOwners(
    batch,
    added.map((item) => ({ row: item.row, link: storedValues(item, relation.target, relatedColumns(relation)) })),
  );
}

async function link(batch: Batch<'link'>): Promise<void> {
  const { run, write, rows, linkOf } = batch;
  const found = await findRows(
    run,
    write.find,
    rows.map((row) => row.id),
  );
  const missing = rows.find((_, index) => found[index]?.place !== index);
  if (missing) throw new CosmicError('conflict', 'There is no such row to link.', { path: missing.path });
  const pairs = rows.map((row, index) => ({ row, stored: found[index] as StoredRow }));
  if (!write.saving)
    return linkOwners(
      batch,
      pairs.map(({ row, stored }) => ({ row, link: stored.valuesOf(relatedColumns(write.relation)) })),
    );
  const items = distinct(pairs, ({ row, stored }) => [...linkOf(row), ...stored.key]).map(({ row, stored }) =>
    referringTo(batch, row, stored),
  );
  refuseRepeats(items);
  await saveRows(run, write.saving, items);
}

async function removePairs(
  { run, write: { relation }, rows, linkOf }: Batch,
  pairs: PairsPlan | undefined,
  found: readonly StoredRow[],
): Promise<void> {
  if (!pairs || relation.kind !== 'junction') return;
  const ends = found.map((stored) => [
    ...linkOf(rows[stored.place] as GivenRow),
    ...stored.valuesOf(relatedColumns(relation)),
  ]);
  await changePairs(run, relation, pairs, ends);
}

async function unlink(batch: Batch<'unlink'>, found: readonly StoredRow[]): Promise<void> {
  const { run, write, rows, ownerOf } = batch;
  const rowOf = (stored: StoredRow): GivenRow => rows[stored.place] as GivenRow;
  if (write.saving)
    return saveRows(
      run,
      write.saving,
      distinctRows(found).map((stored) => rowToSave(rowOf(stored), stored)),
    );
  if (write.pairs) return removePairs(batch, write.pairs, found);
  for (const owner of found.map((stored) => ownerOf(rowOf(stored))))
    owner.values = withValues(owner.values, parentColumns(write.relation), []);
}

/** `set` is an `unlink` of the related rows that it does not name, and a `link` of the ids that are not related yet. */
async function prepareSet(batch: Batch<'set'>): Promise<() => Promise<unknown>> {
  const { run, write, rows, linkOf, ownerOf } = batch;
  const { relation, unlink: unlinking } = write;
  const holders = write.holders.filter((holder) => ownerOf(holder)?.before);
  const linkRest = (missing: readonly GivenRow[]): Promise<() => Promise<unknown>> =>
    prepareBatch({ ...batch, rows: missing, write: { ...write.link, verb: 'link', relation, rows: missing } });
  if (!unlinking || !holders.length) return linkRest(rows);

  const kept = await findRows(run, unlinking.kept, relatedKeys(batch));
  const keptPlaces = new Set(kept.map((stored) => stored.place));
  const missing = rows.filter((_, index) => !keptPlaces.has(index));
  // A row that moves to another owner of the batch needs no unlinking, which its foreign key may not allow.
  const moving = unlinking.saving
    ? await findRows(
        run,
        write.link.find,
        missing.map((row) => row.id),
      )
    : [];
  const identity = (row: GivenRow | undefined, { key }: StoredRow): unknown =>
    identityOf(row && !unlinking.saving ? [...linkOf(row), ...key] : key);
  const named = new Set([
    ...kept.map((stored) => identity(rows[stored.place], stored)),
    ...moving.map((stored) => identity(undefined, stored)),
  ]);
  const related = await findRows(run, unlinking.find, holders.map(linkOf));
  const others = related.filter((stored) => !named.has(identity(holders[stored.place], stored)));
  if (others[0] && unlinking.required)
    throw cannotUnlink(unlinking.required, holders[others[0].place]?.path ?? run.path);
  const link = await linkRest(missing);
  return async () => {
    await unlink({ ...batch, rows: holders, write: { ...unlinking, verb: 'unlink', relation, rows: holders } }, others);
    await link();
  };
}

/** Finds the related rows that the batch names, and answers a function that writes them. */
async function prepareBatch(batch: Batch): Promise<() => Promise<unknown>> {
  const { run, write, rows } = batch;
  switch (write.verb) {
    case 'add':
      return () => addRelated({ ...batch, write });
    case 'link':
      return async () => {
        const work = (): Promise<void> => link({ ...batch, write });
        if (write.saving && run.waitingChecks.length) run.waitingLinks.push(work);
        else await work();
      };
    case 'set':
      return prepareSet({ ...batch, write });
    case 'unlink': {
      const found = await findRows(run, write.find, relatedKeys(batch));
      return () => unlink({ ...batch, write }, found);
    }
    case 'fix': {
      const found = await findRows(run, write.fix.find, relatedKeys(batch), rows);
      return () => fixRows(run, write.fix, rows, found);
    }
    case 'trash': {
      const found = await findRows(run, write.trash.find, relatedKeys(batch));
      return () => trashRows(run, write.trash, distinctRows(found));
    }
    case 'remove': {
      const found = await findRows(run, write.remove.find, relatedKeys(batch));
      return async () => {
        if (found.length) await removePairs(batch, write.pairs, found);
        await removeRows(run, write.remove.find.table, distinctRows(found), ({ place }) => rows[place]?.path);
      };
    }
  }
}

/** Every batch finds its rows before any is written, so that one row can be both unlinked and trashed. */
async function runAll(batches: readonly Batch[]): Promise<void> {
  const writes = [];
  for (const batch of batches)
    if (batch.rows.length || batch.write.verb === 'set') writes.push(await prepareBatch(batch));
  for (const write of writes) await write();
}

const makesLinks = ({ verb }: NestedWrite): boolean => verb === 'add' || verb === 'link' || verb === 'set';

const givesOwnKey = ({ relation, verb }: NestedWrite): boolean =>
  holderOf(relation) === 'own' && (verb === 'add' || verb === 'link' || verb === 'unlink');

export async function withNestedWrites(
  run: WriteRun,
  table: Table,
  nested: readonly NestedWrite[],
  items: readonly RowToSave[],
  writeItems: () => Promise<void>,
): Promise<void> {
  if (!nested.length) return writeItems();
  const owners = new Map<GivenRow | undefined, RowToSave>(items.map((item) => [item.row, item]));
  const ownerOf = (row: GivenRow): RowToSave => owners.get(row.owner) as RowToSave;
  const batchOf = (write: NestedWrite): Batch => {
    const columns = parentColumns(write.relation);
    // Rows that are related already are those of the owner as it was. New links go to the owner as it is now.
    const linkOf = (row: GivenRow): Tuple =>
      holderOf(write.relation) === 'own' || !makesLinks(write)
        ? (ownerOf(row).before?.valuesOf(columns) ?? [])
        : storedValues(ownerOf(row), table, columns);
    return { run, write, rows: write.rows.filter((row) => owners.has(row.owner)), ownerOf, linkOf };
  };
  // Once the column that they link by has changed, a foreign key may have moved the related rows, or refused that.
  const needsOldLink = (write: NestedWrite): boolean =>
    holderOf(write.relation) !== 'own' &&
    !makesLinks(write) &&
    parentColumns(write.relation).some(
      (column) => !table.key.includes(column) && (column.generated || items.some(({ values }) => values.has(column))),
    );
  const early = nested.filter(needsOldLink);

  await runAll(early.map(batchOf));
  // Reversed, so that an unlink runs last and empties only a foreign key that no link or add has filled.
  await runAll(nested.filter(givesOwnKey).reverse().map(batchOf));
  // A foreign key is still pending if its unlink found no row. It is then left as it is.
  for (const item of items) item.values = new Map([...item.values].filter(([, value]) => value !== PENDING));
  await writeItems();
  await runAll(nested.filter((write) => !givesOwnKey(write) && !early.includes(write)).map(batchOf));
}
