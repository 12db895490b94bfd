// Carries what the gateway says against a document back to the lines of the file.
import type { ErrorDetail } from '../../../errors.js';
import type { Problem } from '../../data/api.js';
import { may } from '../../data/tables.js';
import type { Parts } from './document.js';
import { type Entry, isGood, note } from './entry.js';
import { noteRowsBelowBad, type Plan } from './import-plan.js';

const EARLIER_ROW = /^The row at (?:index |(\w+)\.\w+\.)(\d+)/;

/** A look-up misses a row that is in the bin or hidden from the role, or that an index on `lower()` finds. */
function provesStored({ sheet: { by }, table }: Plan, entry: Entry, message: string): boolean {
  const clash = `Another row has the same ${by?.map((name) => JSON.stringify(name)).join(' and ')}.`;
  const namesOf = (text: string): string => String(text.match(/"(?:[^"\\]|\\.)*"/g)?.sort());
  const isOfKey = message.startsWith('Another row has the same') && namesOf(message) === namesOf(clash);
  return isOfKey && entry.isNew && entry.hasKey && may(table, 'fixOrAdd');
}

/** Answers whether it has told anything new about a row that was held to be good. */
export function noteRefusal(plan: Plan, parts: Parts, refusal: Problem): boolean {
  const { message, hint, path = [], details } = refusal;
  const failures: readonly ErrorDetail[] = details?.length ? details : [{ path, message, hint }];
  const entryAt = (key: unknown, index: unknown): Entry | undefined =>
    typeof index === 'number' ? parts.get(String(key))?.[index] : undefined;
  const placed = failures.flatMap((failure) => {
    const entry = entryAt(failure.path[0], failure.path[2]);
    return entry ? { failure, entry } : [];
  });
  const isNews = placed.some(({ entry }) => isGood(entry));

  const stored = new Set(
    placed.flatMap(({ failure, entry }) => (provesStored(plan, entry, failure.message) ? entry : [])),
  );
  for (const entry of stored) {
    entry.isNew = false;
    entry.row = { ...plan.maker.rowOf(entry.source, false), ...entry.row };
  }
  for (const { failure, entry } of placed) {
    // What was wrong with it as a new row may be right for a stored one.
    if (stored.has(entry)) continue;
    const text = failure.message.replace(EARLIER_ROW, (named, key: string | undefined, index: string) => {
      const earlier = entryAt(key ?? failure.path[0], Number(index));
      return earlier ? `Line ${earlier.source.line}` : named;
    });
    note(entry, plan.maker.problemOf({ ...failure, message: text }));
  }
  noteRowsBelowBad(plan);
  return isNews;
}
