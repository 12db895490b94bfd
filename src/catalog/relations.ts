import { type ColumnType, heldType, isMoment, isNumeric, isTextual } from '../values/column-type.js';
import {
  type Column,
  type ColumnsRelation,
  type ForeignKey,
  type FunctionRelation,
  isUnique,
  type JunctionRelation,
  matchKeysOf,
  type Pair,
  type Table,
} from './catalog.js';

/**
 * Which columns and declared relations a role can see. Relations get their names from visible foreign keys only, so a
 * hidden one neither shows up nor makes a visible one ambiguous.
 */
export interface Visibility {
  seesColumn(table: Table, column: Column): boolean;
  seesDeclared(table: Table, name: string): boolean;
  /** Whether the role may have the relation's function called on a whole row of the table. */
  mayPassRow(table: Table, relation: FunctionRelation): boolean;
}

export const EVERYTHING: Visibility = { seesColumn: () => true, seesDeclared: () => true, mayPassRow: () => true };

/**
 * For working out a function's relations on the table whose rows it returns. The role may see that table through the
 * function alone, so each relation has to be checked afterwards.
 */
export function throughFunction(table: Table, visibility: Visibility): Visibility {
  const both = (other: Table): Table[] => (other === table.rowsOf ? [other, table] : [other]);
  return {
    seesColumn: (other, column) => both(other).some((each) => visibility.seesColumn(each, column)),
    seesDeclared: (other, name) => both(other).every((each) => visibility.seesDeclared(each, name)),
    mayPassRow: (other, relation) => both(other).every((each) => visibility.mayPassRow(each, relation)),
  };
}

function pairsOf(own: readonly Column[], related: readonly Column[]): Pair[] {
  return own.map((column, index) => ({ own: column, related: related[index] as Column }));
}

export function columnsRelation(own: Table, target: Table, pairs: readonly Pair[]): ColumnsRelation {
  const many = !isUnique(
    target,
    pairs.map((pair) => pair.related),
  );
  const isOwnKey = own.key.length > 0 && own.key.every((column) => pairs.some((pair) => pair.own === column));
  return { kind: 'columns', target, pairs, many, holder: many || isOwnKey ? 'related' : 'own' };
}

export function reversed({ pairs, holder }: ColumnsRelation, own: Table): ColumnsRelation {
  const back = pairs.map((pair) => ({ own: pair.related, related: pair.own }));
  const many = !isUnique(
    own,
    back.map((pair) => pair.related),
  );
  return { kind: 'columns', target: own, pairs: back, many, holder: holder === 'own' ? 'related' : 'own' };
}

export function toParent({ columns, target, targetColumns }: ForeignKey): ColumnsRelation {
  return {
    kind: 'columns',
    target,
    pairs: pairsOf(columns, targetColumns),
    many: !isUnique(target, targetColumns),
    holder: 'own',
  };
}

export const toChildren = (key: ForeignKey): ColumnsRelation => reversed(toParent(key), key.table);

/**
 * Whether two column types can be joined. Text-like types (text, enum, UUID) and integers may be mixed, and are
 * then compared as text.
 */
export function canJoin(one: ColumnType, other: ColumnType): boolean {
  const both = (test: (type: ColumnType) => boolean): boolean => test(one) && test(other);
  if (one.kind === 'dynamic' || other.kind === 'dynamic') return true;
  const [oneHeld, otherHeld] = [heldType(one), heldType(other)];
  if (one.held || other.held)
    return oneHeld.kind === otherHeld.kind && one.stored === other.stored && one.kind !== 'json';
  if (one.kind === other.kind)
    return one.kind !== 'json' && !one.incomparable && (!isMoment(one) || one.zoned === other.zoned);
  return both(isNumeric) || both((type) => isTextual(type) || type.kind === 'integer');
}

export const stemsOf = ({ columns }: ForeignKey): string[] =>
  columns.map(({ name }) => name.replace(/(?<=.)(_id|_ID|_Id|Id|ID)$/, ''));

export const nameOfKey = (key: ForeignKey): string | undefined =>
  key.columns.length === 1 ? stemsOf(key)[0] : undefined;

export function seesKey(key: ForeignKey, visibility: Visibility): boolean {
  const seesAll = (table: Table, columns: readonly Column[]): boolean =>
    columns.every((column) => visibility.seesColumn(table, column));
  return seesAll(key.table, key.columns) && seesAll(key.target, key.targetColumns);
}

export interface JunctionPath {
  readonly relation: JunctionRelation;
  readonly farKey: ForeignKey;
}

export function junctionPaths(table: Table, visibility: Visibility): JunctionPath[] {
  return table.referencedBy
    .filter((nearKey) => seesKey(nearKey, visibility))
    .flatMap((nearKey) =>
      nearKey.table.foreignKeys
        .filter((farKey) => farKey !== nearKey && seesKey(farKey, visibility))
        .map((farKey) => {
          const both = new Set([...nearKey.columns, ...farKey.columns]);
          const unique = nearKey.table.uniqueKeys.some(
            (key) => key.length === both.size && key.every((column) => both.has(column)),
          );
          const [near, far] = [toChildren(nearKey).pairs, toParent(farKey).pairs];
          return {
            farKey,
            relation: { kind: 'junction', target: farKey.target, junction: nearKey.table, near, far, unique } as const,
          };
        }),
    );
}

/**
 * The many-to-many relations through a junction table that is named with `through`. Unlike a junction table that is
 * detected automatically, it needs no unique key over its two foreign keys.
 */
export function relationsThrough(
  table: Table,
  junction: Table,
  target: Table,
  visibility: Visibility,
): JunctionRelation[] {
  if (table.rowsOf)
    return relationsThrough(table.rowsOf, junction, target, throughFunction(table, visibility)).filter(
      ({ near, far }) =>
        near.every(({ own }) => visibility.seesColumn(table, own)) &&
        far.every(({ related }) => visibility.seesColumn(target, related)),
    );
  return junctionPaths(table, visibility)
    .map(({ relation }) => relation)
    .filter((relation) => relation.junction === junction && relation.target === target);
}

/** Rails and Laravel give a junction an id of its own and timestamps, and often no unique key over its pair. */
function onlyLinks({ junction, near, far }: JunctionRelation): boolean {
  const ends = [...near.map((pair) => pair.related), ...far.map((pair) => pair.own), ...junction.key];
  return [...junction.columns.values()].every(
    (column) => ends.includes(column) || column.type.kind === 'datetime' || column === junction.bin?.column,
  );
}

/** Whether the table between the two is there to link them, and is not just one that refers to both. */
export function isJunction(table: Table, relation: JunctionRelation): boolean {
  const { unique, junction, target, near, far } = relation;
  if (unique) return true;
  const ends = [...near.map((pair) => pair.related), ...far.map((pair) => pair.own)];
  const isUniqueAmongLive = matchKeysOf(junction).some(
    ({ columns, isAmongLive }) =>
      isAmongLive && columns.length === ends.length && ends.every((end) => columns.includes(end)),
  );
  const hasTwoEnds = junction !== table && junction !== target && new Set(ends).size === ends.length;
  return hasTwoEnds && (isUniqueAmongLive || (junction.foreignKeys.length === 2 && onlyLinks(relation)));
}

/** Every many-to-many relation of the table, whatever its name. */
export function junctionsOf(table: Table): JunctionRelation[] {
  const found = junctionPaths(table, EVERYTHING).map(({ relation }) => relation);
  const declared = [...table.declaredRelations.values()].filter((relation) => relation.kind === 'junction');
  return [...found.filter((relation) => isJunction(table, relation)), ...declared];
}

/** The many-to-many relations that a document could mean by this name. */
export function junctionsNamed(table: Table, name: string, visibility: Visibility): JunctionRelation[] {
  return junctionPaths(table, visibility)
    .filter(
      ({ relation: { target }, farKey }) => target.name === name || (target === table && nameOfKey(farKey) === name),
    )
    .map(({ relation }) => relation)
    .filter((relation) => relation.unique || onlyLinks(relation));
}
