import { Info } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Segments } from '../../../ui/controls.js';
import type { Plan } from '../import-plan.js';
import { BadRows } from './bad-rows.js';
import { Preview } from './preview.js';
import type { Tally } from './tally.js';

function notesOf({ table, sheet, isBlind }: Plan, { added }: Tally): string[] {
  const filled = new Set(sheet.columns.flatMap(({ target }) => target.fills));
  const missing = table.columns.filter((column) => column.required && !filled.has(column));
  const notes = [...sheet.notes];
  if (added && missing.length)
    notes.push(`A new row needs ${missing.map(({ name }) => JSON.stringify(name)).join(', ')}, which no header fills.`);
  if (isBlind && table.actions.includes('add'))
    notes.push(
      'Your role cannot read which rows are stored. So an empty cell is written as in a new row, and may leave a stored value as it is.',
    );
  return notes;
}

interface ReviewProps {
  readonly plan: Plan;
  readonly tally: Tally;
  /** Whether the gateway has had its say, after which the bad rows come first. */
  readonly isJudged: boolean;
}

export function Review({ plan, tally, isJudged }: ReviewProps): VNode {
  const { added, changed, matched, bad } = tally;
  const [tab, setTab] = useState<'Preview' | 'Bad rows'>('Preview');
  useLayoutEffect(() => setTab(isJudged && bad.length ? 'Bad rows' : 'Preview'), [isJudged, bad.length]);
  const notes = notesOf(plan, tally);
  const count = (number: number, word: string, look: string): VNode | false =>
    number > 0 && <span class={`badge ${look}`}>{`${number.toLocaleString('en')} ${word}`}</span>;
  return (
    <>
      <div class="bar import-counts">
        {bad.length ? <Segments names={['Preview', 'Bad rows']} chosen={tab} onChoose={setTab} /> : <h3>Preview</h3>}
        <span class="spacer" />
        {count(added, 'new', 'live')}
        {count(changed, 'stored', 'warning')}
        {count(matched, 'new or stored', '')}
        {count(bad.length, 'bad', 'bad')}
      </div>
      {notes.length > 0 && (
        <ul class="import-notes">
          {notes.map((note) => (
            <li key={note}>
              <Info />
              {note}
            </li>
          ))}
        </ul>
      )}
      {tab === 'Preview' ? <Preview plan={plan} /> : <BadRows plan={plan} bad={bad} />}
    </>
  );
}
