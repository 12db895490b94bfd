import { wordsOf } from '../support/check.js';
import {
  hasGeneratedId,
  hasKey,
  idOf,
  isTrashed,
  keyOf,
  referencesOf,
  type Column,
  type Data,
  type Relation,
  type Row,
  type Schema,
} from '../support/schema.js';
import { drawCell, idPool, poolOf } from './data.js';
import { drawJsonChanges } from './json-changes.js';
import { drawRead, drawReturning, drawTable } from './read.js';
import { drawPathTest, drawWhere, relationsOf, type Source } from './where.js';

const FAULT_SHARE = 0.01;

interface Nesting {
  depth: number;
  /** Under a `fix`, which takes every verb. */
  fixing?: boolean;
  /** The row that the write will find. */
  stored?: Row;
  /** Columns that nothing nested may write. */
  filled?: string[];
  share?: number;
  /** How many relations to try. */
  breadth?: number;
  /** Whether no other row of the key can be related to the same rows. */
  isAlone?: boolean;
  changesLink?: boolean;
}

function asFormSends(value: any, { kind }: Column) {
  if (kind === 'text' || kind === 'json') return value;
  if (value === null) return '';
  if (kind === 'boolean') return String(value);
  if (kind === 'date') return `${value}T00:00:00.000Z`;
  if (kind === 'datetime') return value.replace(/\.\d{6}/, '$&789');
  return kind === 'float' ? value : value * (1 + Number.EPSILON);
}

/** Draws one document. It looks at the data, so that most ids exist and most writes succeed. */
export class WriteGenerator {
  protected readonly source: Source & { references: Record<string, object[]> };
  protected readonly keys: Row = {};
  private serial = 0;
  /** The rows that the current key names. The model does not order two writes to one row within a key. */
  private named = new Set<string>();

  constructor(
    source: Source,
    /** The schema of the data, whatever the role sees. */
    protected readonly whole: Schema,
    protected readonly data: Data,
  ) {
    this.source = { ...source, references: {} };
  }

  protected get dice() {
    return this.source.dice;
  }

  private get writable() {
    return this.source.writable ?? this.source.schema;
  }

  document(): Row {
    const { dice, source } = this;
    const anything = (name: string) => () => this.put(name, this.write(name));
    dice.oneOf(
      anything(drawTable(source)),
      anything(drawTable(source)),
      () => dice.times(2, 3, () => anything(drawTable(source))()),
      () => dice.times(2, 3, () => anything(drawTable(source))()),
      () => this.addAndReferTo(),
      () => this.alongRelation(),
      () => this.alongRelation(),
      () => this.movingLink(),
      () => this.byPath(),
      () => this.trashAndRestore(),
      () =>
        dice.oneOf(
          () => this.swap(),
          () => this.deleteForever(),
          () => this.besideJunction(),
        ),
    );
    const name = drawTable(source);
    if (dice.chance(0.2)) this.put(name, drawRead(source, name, 1));
    return this.keys;
  }

  protected put(name: string, operation: Row) {
    const key = name in this.keys ? `again${++this.serial}` : name;
    this.keys[key] = key === name ? operation : { from: name, ...operation };
    this.named = new Set();
    return key;
  }

  private addAndReferTo() {
    const { dice, source } = this;
    const [parent, ...children] = dice.pick([
      ['team', 'team', 'task'],
      ['task', 'note', 'line', 'task_tag'],
      ['tag', 'task_tag'],
    ]);
    const rows = dice.times(1, 2, () => this.newRow(parent, 1));
    const byColumn = dice.chance(0.3);
    const key = this.put(parent, { add: rows, ...(byColumn ? { returning: { include: ['id'] } } : {}) });
    source.references[parent] = rows.map((_, index) => ({ $ref: byColumn ? [key, index, 'id'] : [key, index] }));
    for (const child of dice.some(children, 1, 2).filter((name) => name in source.schema)) {
      this.put(child, dice.chance(0.5) ? { add: [this.newRow(child, 0)] } : this.write(child));
    }
  }

  /** One row with nested writes, which the other draws reach too seldom for all that can happen there. */
  alongRelation(name = drawTable(this.source)) {
    const { dice, source } = this;
    const returning = dice.maybe(0.3, () => ({ returning: drawReturning(source, name) }));
    const [id] = this.ids(name, undefined, 1);
    const key = keyOf(this.whole[name], id);
    const write = dice.chance(0.7)
      ? {
          fix: this.withNested(
            name,
            { ...key, ...this.cells(name, 0, true, 1) },
            { depth: 2, share: 1, fixing: true, isAlone: true, stored: this.stored(name, key) },
          ),
        }
      : { add: this.newTree(name) };
    this.put(name, { ...write, ...returning });
    return this.keys;
  }

  /** A `fixOrAdd`, of which a role's rules let few through. */
  upserting() {
    const name = drawTable(this.source);
    this.put(name, this.upsert(name));
    return this.keys;
  }

  /** A write whose `where` has a path. */
  private byPath() {
    const { dice, source } = this;
    const name = dice.pick(['task', 'task', 'team']);
    const where = drawPathTest(source, source.schema[name]) ?? { id: 1 };
    const write = dice.chance(0.25) && this.whole[name].bin ? { trash: true } : { fix: this.cells(name, 1, true, 1) };
    this.put(name, { ...write, where, ...dice.maybe(0.5, () => ({ returning: drawReturning(source, name) })) });
  }

  /** One row that changes the very column by which its nested writes are linked. */
  private movingLink() {
    const { dice, data } = this;
    const choices = Object.entries(this.writable).flatMap(([name, { relations }]) =>
      Object.entries(relations).flatMap(([key, relation]) =>
        relation.near === 'code' ? [{ name, key, relation }] : [],
      ),
    );
    if (!choices.length) return void this.alongRelation();
    const unconstrained = choices.filter(({ relation: { table, far } }) =>
      ['declared', 'set null'].includes(this.whole[table].columns[far].refers?.rule as string),
    );
    const { name, key, relation } = dice.pick(unconstrained.length && dice.chance(0.6) ? unconstrained : choices);
    const [id] = this.ids(name, (row) => data[relation.table].some((it) => this.isRelated(relation, row, it)), 1);
    const nested = this.nested(name, relation, {
      depth: 1,
      fixing: true,
      changesLink: true,
      stored: this.stored(name, { id }),
    });
    this.put(name, { fix: { id, code: this.cell(name, 'code', true), [key]: nested } });
  }

  /** A nested write under a name that both a foreign key and a junction would take. */
  private besideJunction() {
    const choices = Object.entries(this.writable).flatMap(([name, table]) =>
      relationsOf({ ...this.source, specials: false }, table).flatMap(([key, relation]) =>
        relation.hidesJunction && !relation.many ? [{ name, key, relation }] : [],
      ),
    );
    if (!choices.length) return void this.alongRelation();
    const { name, key, relation } = this.dice.pick(choices);
    const [[id], linked] = [this.ids(name, undefined, 1), this.ids(relation.table, undefined, 1)];
    this.put(name, { fix: { id, [key]: { link: this.dice.chance(0.7) ? linked : linked[0] } } });
  }

  /** Rows pass the values of a unique column on in a ring. */
  private swap() {
    const { dice, data, whole } = this;
    const choices = Object.entries(this.writable).flatMap(([name, { columns }]) =>
      Object.keys(columns).flatMap((column) => (columns[column].unique ? [[name, column]] : [])),
    );
    if (!choices.length) return void this.alongRelation();
    const [name, column] = dice.pick(choices);
    const rows = dice.some(
      data[name].filter((row) => !isTrashed(whole[name], row)),
      2,
      4,
    );
    const fix = rows.map((row, index) => ({
      ...keyOf(whole[name], idOf(whole[name], row)),
      [column]: rows.at(index - 1)![column],
    }));
    this.put(name, { fix });
  }

  private deleteForever() {
    const name = this.dice.pick(['team', 'task', 'task', 'tag']);
    const ids = this.ids(name, undefined, 2);
    if (this.whole[name].bin && this.dice.chance(0.8)) this.put(name, { trash: ids });
    this.put(name, { remove: ids, cascade: true });
  }

  /** Stored and new rows, by a unique column. */
  private byUniqueColumn(name: string): Row {
    const { dice } = this;
    const uniques = Object.entries(this.source.schema[name].columns).filter(([, it]) => it.unique && !it.refers);
    const [by] = dice.pick(uniques) ?? [];
    if (!by) return { add: dice.times(1, 3, () => this.newRow(name, 0)), skipExisting: true };
    const taken = dice.some(
      this.data[name].map((row) => row[by]).filter((value) => value !== null),
      0,
      2,
    );
    const values = [...taken, this.fresh(name, by)];
    if (dice.chance(0.5))
      return { fix: values.map((value) => ({ ...this.cells(name, 1, true), [by]: value })), by: [by] };
    return {
      add: this.repeated(values).map((value) => ({ ...this.newRow(name, 0), [by]: value })),
      by: [by],
      skipExisting: true,
    };
  }

  newTree(name: string, breadth?: number) {
    return this.withNested(name, this.newRow(name, 0), { depth: 2, share: 1, breadth });
  }

  /** Rows along one cascade go into the bin and come out, in any order. */
  private trashAndRestore() {
    const { dice, data, whole } = this;
    const parentOf = (name: string, relation: string, row?: Row) => {
      const { table, near, far } = whole[name].relations[relation];
      return data[table].find((other) => other[far] === row?.[near]);
    };
    const note = dice.pick(data.note);
    const task = parentOf('note', 'task', note);
    const team = parentOf('task', 'team', task);
    const chain = [
      ['note', note?.id],
      ['task', task?.id],
      ['team', team?.id],
      ['team', parentOf('team', 'parent', team)?.id],
    ].filter(([name]) => whole[name].bin || dice.chance(0.1));
    dice.times(2, 5, (index) => {
      const [name, id] = dice.pick(chain) ?? ['team'];
      this.put(name, { [index > 0 && dice.chance(0.55) ? 'restore' : 'trash']: [id ?? 1] });
    });
  }

  protected write(name: string): Row {
    const { dice, source } = this;
    const { bin } = source.schema[name];
    const where = () => ({ where: dice.chance(0.08) ? { true: true } : drawWhere(source, name, dice.int(0, 2)) });
    const targets = (action: string, prefer?: (row: Row) => boolean) =>
      dice.chance(0.55) ? { [action]: this.repeated(this.ids(name, prefer)) } : { [action]: true, ...where() };
    const operation: Row = dice.oneOf(
      () => ({ fix: this.fixes(name, this.ids(name), 1) }),
      () => ({ add: this.listed(dice.times(dice.chance(0.03) ? 0 : 1, 3, () => this.newRow(name, 2))) }),
      () => ({ fix: this.listed(this.fixes(name, this.ids(name), 2)) }),
      () =>
        dice.chance(0.3)
          ? { fix: this.fixes(name, this.ids(name), 0), ...where() }
          : { fix: this.cells(name, 1, true), ...where() },
      () =>
        dice.chance(0.1) ? this.idBesideWhere(name) : dice.chance(0.35) ? this.byUniqueColumn(name) : this.upsert(name),
      () => (bin ? targets('trash') : this.write(name)),
      () => (bin ? targets('restore', (row) => isTrashed(this.whole[name], row)) : this.write(name)),
      () => {
        const removal: Row = targets('remove', (row) => !this.isReferred(name, row));
        const scoped = bin && removal.remove === true;
        return {
          ...removal,
          ...dice.maybe(scoped ? 0.3 : 0, () => ({ trashed: dice.pick(['only', 'top', 'include']) })),
        };
      },
    );
    const likely = Object.values(operation).find(Array.isArray)?.length ?? 1;
    return {
      ...operation,
      ...dice.maybe(0.07, () => ({ expect: likely })),
      ...dice.maybe(0.25, () => ({ returning: drawReturning(source, name) })),
    };
  }

  private idBesideWhere(name: string): Row {
    const [key, other] = [this.anyId(name), this.anyId(name)].map((id) => keyOf(this.whole[name], id));
    return { fix: key, where: this.dice.pick([key, other]) };
  }

  private upsert(name: string): Row {
    const { dice } = this;
    const table = this.whole[name];
    const uniques = Object.entries(this.source.schema[name].columns).filter(([, it]) => it.unique && !it.refers);
    const [by] = (dice.chance(0.5) && dice.pick(uniques)) || [];
    const keys = by ? [by] : table.key;
    const stored = this.ids(name)
      .map((id) => this.stored(name, keyOf(table, id)) ?? keyOf(table, id))
      .filter((row) => keys.every((column) => (row[column] ?? null) !== null));
    const found = stored.map((row) => {
      const key = Object.fromEntries(keys.map((column) => [column, row[column]]));
      const mark = hasGeneratedId(table) && by ? { mark: ++this.serial } : {};
      const values = { ...this.cells(name, 0, false), ...key, ...mark };
      return this.withNested(name, values, { depth: 1, filled: by ? [] : table.key, stored: row });
    });
    const added = dice.times(0, 2, () => ({
      ...dice.maybe(hasGeneratedId(table) ? 0.3 : 0, () => ({ id: null })),
      ...this.newRow(name, 0, [], !by && (!hasGeneratedId(table) || dice.chance(0.5))),
      ...(by && { [by]: this.fresh(name, by) }),
    }));
    return { fixOrAdd: this.listed(dice.some([...found, ...added], 5, 5)), ...(by && { by: [by] }) };
  }

  private stored(name: string, key: Row) {
    return this.data[name].find((row) => hasKey(this.whole[name], row, key));
  }

  protected listed(items: unknown[]) {
    return items.length === 1 && this.dice.chance(0.5) ? items[0] : items;
  }

  private repeated(ids: unknown[]) {
    return this.dice.chance(0.1) ? [...ids, ...ids.slice(0, 1)] : ids;
  }

  private isReferred(name: string, row: Row) {
    return referencesOf(this.whole).some(
      ({ from, name: column, refers }) =>
        refers.table === name && this.data[from].some((other) => other[column] === row[refers.column]),
    );
  }

  private isRelated({ near, far, through }: Relation, owner: Row | undefined, row: Row) {
    if (!through) return row[far] !== null && row[far] === owner?.[near];
    return this.data[through[0]].some((link) => link[through[1]] === owner?.[near] && link[through[2]] === row[far]);
  }

  private anyId(name: string) {
    const table = this.whole[name];
    return idOf(table, Object.fromEntries(table.key.map((key) => [key, this.dice.pick(idPool(table.columns[key]))])));
  }

  private claim(name: string, id: unknown) {
    const entry = JSON.stringify([name, id]);
    return !this.named.has(entry) && Boolean(this.named.add(entry));
  }

  protected ids(name: string, prefer = (row: Row): unknown => !isTrashed(this.whole[name], row), most = 3) {
    const { dice } = this;
    const preferred = this.data[name].filter(prefer);
    const draw = () => {
      const row = dice.pick(dice.chance(0.9) ? preferred : this.data[name]);
      return row && dice.chance(0.96) ? idOf(this.whole[name], row) : this.anyId(name);
    };
    return dice.times(1, most, draw).filter((id) => this.claim(name, id));
  }

  protected cell(name: string, column: string, exists: boolean) {
    const { dice } = this;
    const table = this.whole[name];
    const { kind, refers, unique } = table.columns[column];
    const references = refers?.column === 'id' && this.source.references[refers.table];
    if (dice.chance(FAULT_SHARE)) return dice.pick(refers ? [null, idPool(table.columns[column])[9]] : [null]);
    if (references && dice.chance(0.7)) return dice.pick(references);
    if (kind === 'stamp') return { $now: true };
    if (column === 'owner' && dice.chance(0.8)) return 1;
    const isUnique = unique || table.otherKeys?.some(({ columns }) => columns.includes(column));
    if (isUnique && !refers && dice.chance(0.5)) return this.fresh(name, column);
    if (unique && dice.chance(0.1)) return dice.pick(this.data[name])?.[column] ?? null;
    const isAmount = ['integer', 'decimal', 'float'].includes(kind) && !refers && !unique;
    if (exists && isAmount && dice.chance(0.35)) return { $inc: dice.pick(poolOf(table, column)) };
    const value = drawCell(dice, this.whole, name, column, this.data);
    return refers || isUnique || table.key.includes(column) || dice.chance(0.8)
      ? value
      : asFormSends(value, table.columns[column]);
  }

  protected cells(name: string, least: number, exists: boolean, most = 4): Row {
    const { columns, key, bin } = this.writable[name];
    const free = Object.keys(columns).filter((column) => ![...key, bin, 'mark'].includes(column));
    const chosen = this.dice.some(free, least, most);
    const cells = Object.fromEntries(chosen.map((column) => [column, this.cell(name, column, exists)]));
    if (!exists || !('meta' in columns) || !this.dice.chance(0.2)) return cells;
    delete cells.meta;
    return { ...cells, ...drawJsonChanges(this.dice) };
  }

  /** `filled` are the columns that an enclosing write supplies. */
  protected newRow(name: string, depth: number, filled: string[] = [], withId = this.dice.chance(0.15)): Row {
    const { dice } = this;
    const table = this.writable[name];
    const row = this.cells(name, 0, false);
    for (const [column, { required, fallback }] of Object.entries(table.columns)) {
      const isNeeded = column === 'owner' ? dice.chance(0.9) : required && fallback === undefined && column !== 'id';
      // Without one, nothing could be linked to the row.
      if (isNeeded || (column === 'code' && dice.chance(0.9))) row[column] ??= this.cell(name, column, false);
    }
    if (hasGeneratedId(table) && !withId) row.mark = ++this.serial;
    else if ('id' in table.columns)
      row.id = dice.chance(0.03) ? keyOf(table, this.anyId(name)).id : this.fresh(name, 'id');
    for (const column of filled) delete row[column];
    return this.withNested(name, row, { depth, filled });
  }

  protected fresh(name: string, column: string) {
    const serial = ++this.serial;
    return this.whole[name].columns[column].kind === 'text'
      ? `${this.dice.pick(['new', 'NEW'])} ${serial}`
      : 20 + serial;
  }

  private fixes(name: string, ids: unknown[], depth: number, filled: string[] = []) {
    const rows = ids.map((id) => {
      const key = keyOf(this.whole[name], id);
      const changes = this.cells(name, 1, true);
      for (const column of filled) delete changes[column];
      const { bin } = this.writable[name];
      const isSentBack = depth > 0 && bin && this.stored(name, key)?.[bin] === null && this.dice.chance(0.15);
      if (isSentBack) changes[bin] = null;
      return this.withNested(
        name,
        { ...key, ...changes },
        { depth, filled, fixing: true, stored: this.stored(name, key) },
      );
    });
    // A nested trash may cascade to a row that another one moves, so it goes alone.
    const trashing = rows.find((row) => wordsOf(row).includes('trash'));
    return trashing ? [trashing] : rows;
  }

  private withNested(name: string, row: Row, nesting: Nesting) {
    const { dice } = this;
    const { depth, fixing, filled = [], share = 0.5, breadth = dice.chance(0.15) ? 2 : 1 } = nesting;
    const table = this.writable[name];
    const relations = relationsOf({ ...this.source, specials: false }, table).filter(
      ([, { near, toParent }]) => !(toParent && filled.includes(near)),
    );
    if (depth === 0 || !dice.chance(share)) return row;
    const result = { ...row };
    const written = new Set<string>();
    for (const [relationName, relation] of dice.some(relations, breadth, breadth)) {
      const { near, toParent, through } = relation;
      const tables = [relation.table, ...(through?.slice(0, 1) ?? [])];
      if (tables.some((other) => written.has(other))) continue;
      for (const other of tables) written.add(other);
      if (toParent && !(fixing && table.key.includes(near))) delete result[near];
      result[relationName] = this.nested(name, relation, { ...nesting, changesLink: near !== 'id' && near in result });
    }
    return result;
  }

  private nested(
    name: string,
    relation: Relation,
    { depth, fixing, stored: owner, isAlone, changesLink }: Nesting,
  ): Row {
    const { dice, whole } = this;
    const { table, many, near, far, toParent, through } = relation;
    const filled = toParent || through ? [] : [far];
    const isRelated = (row: Row) => this.isRelated(relation, owner, row);
    const most = many ? 2 : 1;
    const related = () => this.ids(table, dice.chance(0.85) ? isRelated : undefined, most);
    const [holder, column] = toParent ? [whole[name], near] : [whole[table], far];
    const loose = through || !holder.columns[column].required;
    // A link that is part of a stored row's id passes only if it stays as it is.
    const keyed = !through && holder.key.includes(column) && (!toParent || owner !== undefined);

    const link = () => {
      const ids = keyed && dice.chance(0.5) ? related() : this.ids(table, undefined, most);
      // A new row may have no other source for its foreign key.
      return { link: this.listed(toParent && !ids.length ? [this.anyId(table)] : ids) };
    };

    if (
      (toParent || !changesLink) &&
      table !== name &&
      (toParent || through || isAlone || !owner) &&
      dice.chance(0.2)
    ) {
      const ids = [...(many ? related() : []), ...this.ids(table, undefined, most)];
      return { set: many ? ids.slice(dice.int(0, 1)) : dice.chance(0.3) ? null : (ids[0] ?? this.anyId(table)) };
    }
    const actions: (() => Row)[] = [link];
    if (!(keyed && toParent))
      actions.push(() => ({ add: this.listed(dice.times(1, most, () => this.newRow(table, depth - 1, filled))) }));
    if (fixing) {
      const removal = (ids: unknown) => (toParent && loose ? { unlink: ids, remove: ids } : { remove: ids });
      actions.push(
        () => ({ fix: this.listed(this.fixes(table, related(), 0, filled)) }),
        () => removal(this.listed(related())),
      );
      const unlink = () => ({ unlink: this.listed(related()) });
      // Twice, since few relations allow it.
      if (loose) actions.push(unlink, unlink);
      if (whole[table].bin) actions.push(() => ({ trash: this.listed(related()) }));
    }
    return Object.assign({}, ...dice.some(actions, 1, many && table !== name ? 2 : 1).map((draw) => draw()));
  }
}

/** A new row with nested writes under most of its relations. */
export const drawNewTree = (source: Source, data: Data, name: string) =>
  new WriteGenerator(source, source.schema, data).newTree(name, 3);

export const drawNestedWrite = (source: Source, whole: Schema, data: Data) =>
  new WriteGenerator(source, whole, data).alongRelation();

export const drawUpsert = (source: Source, whole: Schema, data: Data) =>
  new WriteGenerator(source, whole, data).upserting();

export const drawWriteDocument = (source: Source, whole: Schema, data: Data) =>
  new WriteGenerator(source, whole, data).document();
