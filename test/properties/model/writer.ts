import { idOf, isTrashed, keyOf, type OtherKey, type Relation, type Row, type Schema } from '../support/schema.js';
import { type Item, matchRows, withoutTaken } from './matching.js';
import { keyNamed } from './other-keys.js';
import type { Store } from './store.js';

/** The order of the verbs in a row to fix, and in one that is or may be new. */
const IN_FIX = ['fix', 'set', 'unlink', 'trash', 'remove', 'link', 'add'];
const IN_ADD = ['set', 'add', 'link'];
const ACTIONS = ['add', 'fix', 'fixOrAdd', 'trash', 'restore', 'remove'];

function resolve(value: any, results: Row): any {
  if (typeof value !== 'object' || value === null) return value;
  if (value.$ref) return value.$ref.reduce((part: any, step: string) => part[step], results);
  if (Array.isArray(value)) return value.map((item) => resolve(item, results));
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, resolve(part, results)]));
}

/** True by its form alone, without the consent of `"true": true`. */
function isVacuous(where: Row): boolean {
  const { or, ...siblings } = where;
  const terms = Object.entries(siblings).map(([key, part]) => {
    if (key === '$all') return part.every(isVacuous);
    if (key === '$any') return part.some(isVacuous);
    return Array.isArray(part) && part[0] === 'notIn' && part.flat().length === 1;
  });
  return or ? isVacuous(or) || (terms.length > 0 && !terms.includes(false)) : !terms.includes(false);
}

/** A condition with an empty list or group in it may be true by its form in ways that the model does not follow. */
const mayBeVacuous = (where: Row) => /\[\]|\{\}|\["(in|notIn)"\]/.test(JSON.stringify(where));

/** `{"fix": {"id": 2}, "where": {"id": 1}}` reads as a change of the id. */
const asksForNewKey = (key: string[], row: Row, where: Row = {}) =>
  Object.keys(row).every((name) => key.includes(name)) &&
  key.some((name) => name in where && typeof where[name] !== 'object' && where[name] !== row[name]);

/** What one row of the document says under the name of a relation. */
interface Nested {
  item: Item;
  relation: Relation;
  actions: Row;
  /** The related rows and the junction's, as they were before the write. */
  related: Row[];
  links: Row[];
}

type Turn = 'old link' | 'own key' | 'after';

/** A row is written after the verbs that need a link which it changes, and after those that give it a foreign key. */
function turnOf({ item, relation: { near, toParent } }: Nested, verb: string): Turn {
  const makesLink = verb === 'link' || verb === 'add' || verb === 'set';
  if (toParent) return makesLink || verb === 'unlink' ? 'own key' : 'after';
  return !makesLink && near !== 'id' && near in item.values ? 'old link' : 'after';
}

/** What the caller may do, beyond writing to every table. */
export interface Grants {
  restore: boolean;
  writeToViews: boolean;
}

/** Whether the write has to tell a table's rows apart. */
const needsIds = (action: string, { [action]: input, by, skipExisting, returning, cascade }: Row) =>
  action === 'add' ? skipExisting : action === 'fixOrAdd' || Array.isArray(input) || by || returning || cascade;

/** What the language says a document that writes does. */
export class Writer {
  private readonly schema: Schema;
  /** That of the key which is running. */
  private action?: string;

  constructor(
    private readonly store: Store,
    private readonly grants: Grants,
  ) {
    this.schema = store.schema;
  }

  run(document: Row) {
    const { store } = this;
    const results: Row = {};
    store.checkConstraints();
    for (const [key, written] of Object.entries(document)) {
      const operation = resolve(written, results);
      const table = operation.from ?? key;
      const action = (this.action = ACTIONS.find((name) => name in operation));
      results[key] = action ? this.write(table, action, operation) : store.reader.read(table, operation);
      store.checkConstraints();
    }
    return results;
  }

  private write(table: string, action: string, operation: Row) {
    const { store } = this;
    const { returning, expect, by } = operation;
    const input = operation[action];
    const { key, bin } = this.schema[table];
    if (['add', 'fix', 'fixOrAdd'].includes(action)) this.checkForm(table, input);
    this.checkWritable(table);
    if (((action === 'trash' || action === 'restore') && !bin) || (!key.length && needsIds(action, operation))) {
      store.faults.add('unsupported');
      // A table without a key has its condition looked at before its `returning`.
      if (returning && !key.length && mayBeVacuous(operation.where ?? {})) store.risks.add('unsafe_write');
      return [];
    }
    const matchKey = keyNamed(this.schema[table], by);
    if (!matchKey) {
      store.faults.add('invalid_document');
      return [];
    }
    const answer = (rows: Row[]) => {
      if ((expect ?? rows.length) !== rows.length) store.faults.add('conflict');
      if (!returning) return rows.map((row) => idOf(this.schema[table], row));
      const kept = store.reader.matching(table, { with: returning.with, trashed: 'include' }, rows);
      return kept.map((row) => store.reader.show(table, returning, [row]));
    };

    if (action === 'add') {
      const rows = [input].flat();
      return answer(this.add(table, operation.skipExisting ? withoutTaken(store, table, matchKey, rows) : rows));
    }
    if (action === 'fix' && by) {
      const items = matchRows(store, table, matchKey, [input].flat(), 'live');
      return answer(
        this.save(
          table,
          items.filter(({ row }) => row),
        ),
      );
    }
    if (action === 'fixOrAdd') return answer(this.upsert(table, [input].flat(), matchKey));
    if (action === 'fix' && (Array.isArray(input) || key[0] in input)) {
      if (asksForNewKey(key, input, operation.where)) store.faults.add('invalid_document');
      return answer(this.fix(table, [input].flat(), store.reader.matching(table, { where: operation.where })));
    }
    const rows = this.targets(table, action, operation);
    if (action === 'fix')
      store.update(
        table,
        rows.map((row) => ({ row, changes: input })),
      );
    if (action === 'trash' || action === 'restore') store[action](table, rows);
    const result = answer(rows);
    if (operation.cascade) store.removeBelow(table, rows);
    if (action === 'remove') store.remove(table, rows);
    return result;
  }

  private targets(table: string, action: string, { where = {}, trashed, [action]: ids }: Row) {
    const { reader, faults, risks } = this.store;
    const scope = action === 'restore' ? 'only' : action === 'remove' && Array.isArray(ids) ? 'include' : trashed;
    const rows = reader.matching(table, { where, trashed: scope });
    if (Array.isArray(ids)) return this.pick(table, ids, rows);
    if (isVacuous(where)) faults.add('unsafe_write');
    if (mayBeVacuous(where)) risks.add('unsafe_write');
    return reader.inKeyOrder(table, rows);
  }

  private pick(table: string, ids: unknown[], among: Row[]) {
    return [...new Set(ids.flatMap((id) => this.store.find(table, keyOf(this.schema[table], id), among) ?? []))];
  }

  private nestedIn(table: string, values: Row) {
    return Object.entries(this.schema[table].relations).flatMap(([name, relation]) =>
      name in values ? [{ relation, actions: values[name] as Row }] : [],
    );
  }

  private checkWritable(table: string) {
    if (this.schema[table].isView && !this.grants.writeToViews) this.store.faults.add('unsupported');
  }

  /** What is refused before the gateway knows whether any row would get it. */
  private checkForm(table: string, rows: Row | Row[]) {
    const { faults, risks } = this.store;
    for (const values of [rows].flat()) {
      for (const [name, { required }] of Object.entries(this.schema[table].columns)) {
        if (required && values[name] === null && name !== 'id') risks.add('invalid_value');
      }
      for (const { relation, actions } of this.nestedIn(table, values)) {
        this.checkWritable(relation.table);
        if (!this.schema[table].key.length) faults.add('unsupported');
        const listed = Object.values(actions).some(Array.isArray);
        if (relation.hidesJunction && !relation.many && listed) faults.add('ambiguous_relation');
        if (actions.set === null && relation.toParent && this.schema[table].columns[relation.near].required)
          faults.add('invalid_value');
        for (const verb of ['add', 'fix']) this.checkForm(relation.table, actions[verb] ?? []);
      }
    }
  }

  private add(table: string, rows: Row[]) {
    return this.save(
      table,
      rows.map((values) => ({ values })),
      IN_ADD,
    );
  }

  private fix(table: string, rows: Row[], among: Row[]) {
    const { bin } = this.schema[table];
    const items = rows.map((values) => ({ values, row: this.store.find(table, values, among) }));
    // The trash column may be sent back, as it is in a row that is found.
    if (items.some(({ values, row }) => bin! in values && row?.[bin!] !== values[bin!]))
      this.store.faults.add('invalid_document');
    return this.save(
      table,
      items.filter(({ row }) => row),
    );
  }

  private upsert(table: string, rows: Row[], key: OtherKey) {
    for (const row of rows) if (row.id === null) delete row.id;
    const items = matchRows(this.store, table, key, rows, 'all');
    if (items.some(({ row }) => row && isTrashed(this.schema[table], row))) this.store.faults.add('conflict');
    return this.save(table, items, IN_ADD);
  }

  private save(table: string, given: Item[], verbs = IN_FIX) {
    const { store } = this;
    const items = given.map(({ values, row }) => ({ values: { ...values }, row }));
    const nested = items.flatMap((item) =>
      this.nestedIn(table, item.values).map(({ relation, actions }) => ({
        item,
        relation,
        actions,
        related: item.row ? store.reader.related(relation, item.row) : [],
        links: item.row && relation.through ? store.reader.junctionRows(relation, item.row) : [],
      })),
    );
    const steps = verbs.flatMap((verb) =>
      nested
        .filter(({ actions }) => verb in actions)
        .map((write) => ({
          turn: turnOf(write, verb),
          run: this.prepare(write, verb),
        })),
    );
    const take = (now: Turn) => steps.forEach(({ turn, run }) => turn === now && run());
    take('old link');
    take('own key');
    const updates = items.flatMap(({ row, values }) => (row ? [{ row, changes: values }] : []));
    for (const item of items) item.row ??= store.insert(table, item.values);
    this.change(table, updates);
    const ids = () => JSON.stringify(items.map(({ row }) => idOf(this.schema[table], row!)));
    const written = ids();
    take('after');
    // A foreign key's cascade has brought a parent's change back to the id. The answer must be the new one, or none.
    if (ids() !== written) store.risks.add('invalid_document');
    return items.map(({ row }) => row!);
  }

  private change(table: string, updates: { row: Row; changes: Row }[]) {
    const movesKey = ({ row, changes }: (typeof updates)[number]) =>
      this.schema[table].key.some((name) => name in changes && changes[name] !== row[name]);
    if (updates.some(movesKey)) this.store.faults.add(this.action === 'fixOrAdd' ? 'conflict' : 'invalid_document');
    else this.store.update(table, updates);
  }

  /** Chooses among the rows that are related now, and answers a function that writes. */
  private prepare({ item, relation, actions, related, links }: Nested, verb: string): () => unknown {
    const { store } = this;
    const { table, near, far, toParent, through } = relation;
    const input = [actions[verb]].flat();
    const live = store.reader.matching(table, {}, related);
    const copy = (row: Row, column: string) => {
      if (row[column] === null) store.faults.add('invalid_value');
      return row[column];
    };
    const link = (row: Row) => {
      if (toParent) item.values[near] = copy(row, far);
      else if (through) this.pair(through[0], { [through[1]]: copy(item.row!, near), [through[2]]: copy(row, far) });
      else this.change(table, [{ row, changes: { [far]: copy(item.row!, near) } }]);
    };
    const unlink = (row: Row) => {
      if (toParent) item.values[near] = null;
      else if (through)
        store[verb !== 'remove' && this.schema[through[0]].unlink ? 'trash' : 'remove'](
          through[0],
          links.filter((link) => link[through[2]] === row[far]),
        );
      else if (this.schema[table].columns[far].required) store.faults.add('invalid_value');
      else this.change(table, [{ row, changes: { [far]: null } }]);
    };

    if (verb === 'set') {
      const ids = input.filter((id) => id !== null);
      const kept = toParent ? [] : this.pick(table, ids, live);
      return () => {
        const rows = this.pick(table, ids, store.reader.matching(table, {}));
        if (rows.length < ids.length) store.faults.add('conflict');
        if (toParent) return rows.length ? link(rows[0]) : unlink({});
        live.filter((row) => !kept.includes(row)).forEach(unlink);
        rows.filter((row) => !kept.includes(row)).forEach(link);
      };
    }
    if (verb === 'add') {
      if (toParent || through) return () => this.add(table, input).forEach(link);
      return () =>
        this.add(
          table,
          input.map((values) => ({ ...values, [far]: copy(item.row!, near) })),
        );
    }
    if (verb === 'link') {
      return () => {
        const rows = this.pick(table, input, store.reader.matching(table, {}));
        if (rows.length < input.length) store.faults.add('conflict');
        rows.forEach(link);
      };
    }
    if (verb === 'fix') {
      const found = input.map((values) => ({ values, row: store.find(table, values, live) })).filter(({ row }) => row);
      return () => this.save(table, found);
    }
    // A trashed row is unlinked only where that leaves the row itself as it is.
    const takesTrashed = verb === 'remove' || (verb === 'unlink' && (toParent || through));
    const rows = this.pick(table, input, takesTrashed ? related : live);
    if (verb === 'trash') return () => store.trash(table, rows);
    return () => {
      if (verb === 'unlink' || through) rows.forEach(unlink);
      if (verb === 'remove') store.remove(table, rows);
    };
  }

  private pair(junction: string, key: Row) {
    const existing = this.store.find(junction, key);
    if (!existing) this.store.insert(junction, key);
    else if (this.grants.restore) this.store.restore(junction, [existing]);
    else if (isTrashed(this.schema[junction], existing)) this.store.faults.add('conflict');
  }
}
