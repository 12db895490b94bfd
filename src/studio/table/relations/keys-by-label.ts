// A spreadsheet usually names a customer where the table holds the customer's id.
import type { Api } from '../../data/api.js';
import { type Json, plainText, rowsIn } from '../../data/json.js';
import { labelColumns, labelOf, whereLabelIn } from '../../data/row-label.js';
import type { GridColumn } from '../columns.js';
import type { Entry } from '../line.js';
import { mistakeIn } from '../mistakes.js';

/**
 * Replaces each label in a foreign key's column with the key of the one row that has it, in one request. Text that
 * spells a key stays that key.
 */
export async function keysByLabel(
  api: Api,
  column: GridColumn,
  entries: readonly (Entry | undefined)[],
): Promise<readonly (Entry | undefined)[]> {
  const { parent, pairs = [] } = column.refersTo ?? {};
  const [pair, another] = pairs;
  const labels = parent ? labelColumns(parent) : [];
  if (!parent || !pair || another || !labels[0]) return entries;
  const { related } = pair;
  const textIn = (entry: Entry | undefined): string | undefined =>
    typeof entry?.value === 'string' && (related.kind === 'text' || entry.mistake || mistakeIn(column, entry.value))
      ? entry.value.trim()
      : undefined;
  const texts = [...new Set(entries.flatMap((entry) => textIn(entry) || []))];
  if (!texts.length) return entries;

  const include = [...new Set([related, ...labels].map(({ name }) => name))];
  const answer = await api.run({
    named: { from: parent.name, include, where: whereLabelIn(labels, texts) },
    keyed:
      related.kind === 'text' ? { from: parent.name, include, where: { [related.name]: ['in', texts] } } : undefined,
  });
  const keys = new Set(rowsIn(answer.get('keyed')).map((row) => plainText(row.get(related.name) ?? '').toLowerCase()));
  const named = new Map<string, Json[]>();
  for (const row of rowsIn(answer.get('named'))) {
    const label = labelOf(labels, row).toLowerCase();
    if (!named.has(label)) named.set(label, []);
    named.get(label)?.push(row.get(related.name) ?? null);
  }

  return entries.map((entry) => {
    const text = textIn(entry);
    if (!text || keys.has(text.toLowerCase())) return entry;
    const found = named.get(text.toLowerCase()) ?? [];
    if (found.length === 1) return { value: found[0] };
    if (found.length) return { value: text, mistake: `${found.length} rows of ${parent.name} are called "${text}".` };
    // A text key may still be that of a row which the role cannot see.
    return related.kind === 'text' ? entry : { value: text, mistake: `No row of ${parent.name} is called "${text}".` };
  });
}
