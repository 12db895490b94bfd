// What the tool `describe` answers: as much about the database as fits in one answer.
import type { Description } from '../description.js';
import { CosmicError, quoted } from '../errors.js';
import { isList, type JsonObject } from '../language/json-value.js';
import { unknownTable } from '../plan/refusals.js';
import type { Assistant } from './assistant.js';
import { type Account, accountsOf, NOTATION } from './describe-tables.js';
import { languageGuide } from './language-guide.js';

/** Kept free for the sentences around a list that does not fit. */
const REMARK_BYTES = 400;

const bytesOf = (text: string): number => Buffer.byteLength(text);

/** The accounts in full if they fit in `room`, and else their names, as many as do. */
function listed(accounts: readonly Account[], room: number): string {
  const full = accounts.map(({ text }) => text).join('\n');
  // One table cannot be asked for in parts.
  if (accounts.length < 2 || bytesOf(full) <= room) return full;
  let left = room - REMARK_BYTES;
  const names = accounts.map(({ label }) => label).filter((label) => (left -= bytesOf(label) + 2) >= 0);
  const others = accounts.length - names.length;
  return [
    `These ${accounts.length} are too many to describe at once. Call "describe" with "tables" for those that you need, or with "search".`,
    names.join(', ') + (others ? `, and ${others} more, which "search" finds` : ''),
  ].join('\n');
}

function named(accounts: readonly Account[], names: unknown): Account[] {
  if (!isList(names) || !names.every((name) => typeof name === 'string'))
    throw new CosmicError('invalid_document', 'Expected a list of names.', { path: ['tables'] });
  const known = accounts.map(({ name }) => name);
  const wrong = names.findIndex((name) => !known.includes(name));
  if (wrong >= 0) throw unknownTable(names[wrong] ?? '', known, ['tables', wrong]);
  return accounts.filter(({ name }) => names.includes(name));
}

function found(accounts: readonly Account[], search: unknown): Account[] {
  if (typeof search !== 'string') throw new CosmicError('invalid_document', 'Expected a text.', { path: ['search'] });
  const wanted = search.trim().toLowerCase();
  return accounts.filter(({ name, members }) => [name, ...members].some((text) => text.toLowerCase().includes(wanted)));
}

function heading({ database, role, timezone }: Description, { allowance, answerBytes }: Assistant): string {
  const may = { read: 'only read', write: 'read and write, but not delete for good', remove: 'read and write' };
  const who = role === undefined ? '' : `, as the role ${quoted(role)}`;
  return `A ${database} database${who}. You may ${may[allowance]}. Times are in ${timezone}. An answer may have ${answerBytes} bytes.`;
}

/** Some models fill in every optional argument, with null or with nothing in it. */
const isGiven = (value: unknown): boolean => (isList(value) ? value.length > 0 : (value ?? '') !== '');

export async function describeFor(assistant: Assistant, { tables, search }: JsonObject): Promise<string> {
  const { pipeline, caller, allowance, answerBytes } = assistant;
  await pipeline.whenCurrent();
  const description = pipeline.describe(caller.role);
  const accounts = accountsOf(description, assistant);
  if (isGiven(tables) || isGiven(search)) {
    const chosen = new Set([
      ...(isGiven(tables) ? named(accounts, tables) : []),
      ...(isGiven(search) ? found(accounts, search) : []),
    ]);
    const before = `${NOTATION}\n\n`;
    if (!chosen.size) return 'No table, column or query has that in its name.';
    return before + listed([...chosen], answerBytes - bytesOf(before));
  }
  const guide = languageGuide(description, allowance);
  const before = `${heading(description, assistant)}\n\n${guide}\n\n# Tables and named queries\n${NOTATION}\n\n`;
  return before + (listed(accounts, answerBytes - bytesOf(before)) || 'There are none that you may use.');
}
