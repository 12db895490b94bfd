import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted, MOD_KEY } from '../../data/wording.js';
import { type Store, useStore } from '../../state/store.js';
import { Button, Switch } from '../../ui/controls.js';
import { Confirm } from '../../ui/overlays.js';
import { discard, type Draft } from '../drafts.js';
import type { Line } from '../line.js';

interface SaveBarProps {
  readonly draft: Store<Draft>;
  /** The ids of the lines on the current page. */
  readonly onPage: ReadonlySet<string>;
  readonly onlyChanges: boolean;
  readonly setOnlyChanges: (on: boolean) => void;
  readonly onSave: () => void;
}

const LIST = new Intl.ListFormat('en-GB');

export function summaryOf({ lines }: Draft): string {
  const all = [...lines.values()];
  const stored = all.filter((line) => line.stored);
  const total = (count: (line: Line) => number): number => stored.reduce((sum, line) => sum + count(line), 0);
  const counts = [
    [total(({ changes }) => changes.size), 'changed cell'],
    [total(({ links }) => [...links.values()].flat().length), 'changed link'],
    [all.length - stored.length, 'new row'],
  ] as const;
  return LIST.format(counts.flatMap(([count, noun]) => (count ? counted(count, noun) : [])));
}

export function SaveBar({ draft, onPage, onlyChanges, setOnlyChanges, onSave }: SaveBarProps): VNode {
  const { lines, saving, problem } = useStore(draft);
  const [asksToDiscard, setAsksToDiscard] = useState(false);
  const elsewhere = [...lines.keys()].filter((id) => !onPage.has(id)).length;
  const summary = summaryOf(draft.get());
  return (
    <div class="bar save-bar">
      <i class="dot" />
      <strong>{summary}</strong>
      {elsewhere > 0 && !onlyChanges && <span class="muted">{counted(elsewhere, 'row')} not on this page</span>}
      <span class="complaint spacer" role="alert">
        {problem}
      </span>
      <span class="cluster">
        <Switch label="Only changes" on={onlyChanges} onChange={setOnlyChanges} />
        <Button disabled={saving} onClick={() => setAsksToDiscard(true)}>
          Discard
        </Button>
        <Button look="primary" title={`${MOD_KEY} S`} disabled={saving} onClick={onSave}>
          Save
        </Button>
      </span>
      {asksToDiscard && (
        <Confirm
          question="Discard the changes?"
          consequence={`${summary} will not be saved.`}
          verb="Discard changes"
          act={() => discard(draft)}
          onClose={() => setAsksToDiscard(false)}
        />
      )}
    </div>
  );
}
