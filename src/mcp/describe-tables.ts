// Tables and named queries, in a few lines each.
import type {
  ColumnDescription,
  Description,
  QueryDescription,
  RelationDescription,
  TableDescription,
  TypeDescription,
} from '../description.js';
import { ownValue, writeJson } from '../language/json-value.js';
import type { Allowance, Assistant } from './assistant.js';

export interface Account {
  /** As a document names it. */
  readonly name: string;
  /** The name as the text shows it. */
  readonly label: string;
  /** The names of its columns or parameters. */
  readonly members: readonly string[];
  readonly text: string;
}

export const NOTATION =
  'After a type, ? means nullable, and ! that a new row or a call must give it. A relation leads to one row of a table, or to a list: [table].';

/** A name with a comma or a line break in it must not read as several, or as a line of the account. */
const shown = (name: string): string => (/^@?[\p{L}\p{N}_.$]+$/u.test(name) ? name : JSON.stringify(name));
const listOf = (names: readonly string[]): string => `(${names.map(shown).join(', ')})`;
const line = (label: string, items: readonly string[] = []): string[] =>
  items.length ? [`  ${label}: ${items.join(', ')}`] : [];

function typeText({ kind, labels, element, maxLength, range }: TypeDescription): string {
  if (labels) return labels.map((label) => JSON.stringify(label)).join('|');
  if (element) return `[${typeText(element)}]`;
  if (range) return 'range';
  return maxLength === undefined ? kind : `${kind}(${maxLength})`;
}

function columnText(column: ColumnDescription, mayWrite: boolean): string {
  const { name, nullable, required, read, add, fix, masked } = column;
  const notes = [
    ...(read ? [] : ['unreadable']),
    ...(masked ? ['hidden in some rows'] : []),
    ...(mayWrite && !add && !fix ? ['read-only'] : []),
  ];
  const marks = `${nullable ? '?' : ''}${mayWrite && required ? '!' : ''}`;
  return `${shown(name)} ${typeText(column)}${marks}${notes.map((note) => ` (${note})`).join('')}`;
}

function relationText({ name, kind, many, table, cases }: RelationDescription): string {
  const target = table === undefined ? (cases?.map(shown).join('|') ?? kind) : shown(table);
  return `${shown(name)} → ${many ? `[${target}]` : target}${kind === 'junction' ? ' (junction)' : ''}`;
}

function tableAccount(table: TableDescription, allowance: Allowance): Account[] {
  const { name, kind, key, uniqueKeys, otherKeys = [], computed = [], relations, args } = table;
  const actions = table.actions.filter(
    (action) => action === 'read' || allowance === 'remove' || (allowance === 'write' && action !== 'remove'),
  );
  if (!actions.length) return [];
  const mayWrite = actions.includes('add') || actions.includes('fix');
  const columns = table.columns.filter(({ read, add, fix }) => read || (mayWrite && (add || fix)));
  const unique = [...uniqueKeys, ...otherKeys].map(listOf).filter((other) => other !== listOf(key));
  const traits = [
    ...(kind === 'table' ? [] : [kind === 'json' ? 'only through its relation' : kind]),
    key.length ? `key ${listOf(key)}` : 'no key',
    ...(unique.length ? [`unique ${unique.join(' ')}`] : []),
    ...(table.trashColumn === undefined ? [] : ['has a bin']),
    ...(table.searchable ? ['full-text index'] : []),
    ...(allowance === 'read' ? [] : [actions.join(' ')]),
  ];
  const lines = [
    `${shown(name)}: ${traits.join('; ')}`,
    ...line(
      'args',
      args?.map((arg) => `${shown(arg.name)} ${typeText(arg)}${arg.required ? '!' : ''}`),
    ),
    ...line(
      'columns',
      columns.map((column) => columnText(column, mayWrite)),
    ),
    ...line(
      'computed, if included',
      computed.map((column) => `${shown(column.name)} ${typeText(column)}`),
    ),
    ...line('relations', relations.map(relationText)),
  ];
  const members = [...columns, ...computed].map((column) => column.name);
  return [{ name, label: shown(name), members, text: lines.join('\n') }];
}

function queryAccount(query: QueryDescription, { allowance, config }: Assistant): Account[] {
  const { params, writes, result } = query;
  const isStoredDocument = 'document' in (ownValue(config.queries, query.name) ?? {});
  if (writes && allowance !== 'remove' && !(allowance === 'write' && isStoredDocument)) return [];
  const name = `@${query.name}`;
  const lines = [
    `${shown(name)}: ${writes ? 'writes' : 'reads'}`,
    ...line(
      'parameters',
      params.map((param) => `${shown(param.name)} ${writeJson(param.schema)}${param.required ? '!' : ''}`),
    ),
    ...line('answers', result && [writeJson(result)]),
  ];
  return [{ name, label: shown(name), members: params.map((param) => param.name), text: lines.join('\n') }];
}

/** Leaves out what the assistant's allowance would refuse. */
export function accountsOf({ tables, queries }: Description, assistant: Assistant): Account[] {
  return [
    ...queries.flatMap((query) => queryAccount(query, assistant)),
    ...tables.flatMap((table) => tableAccount(table, assistant.allowance)),
  ];
}
