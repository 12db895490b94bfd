import type { VNode } from 'preact';
import { counted } from '../../../data/wording.js';
import { useSession } from '../../../state/session.js';
import { Button } from '../../../ui/controls.js';
import type { Tally } from './tally.js';
import type { Import, Stage } from './use-import.js';

function statusOf(stage: Stage, { good, bad }: Tally): string {
  const badRows = counted(bad.length, 'bad row');
  if (stage === 'checking') return bad.length ? `Checking… ${badRows} so far.` : 'Checking…';
  if (stage === 'writing') return 'Writing…';
  if (stage === 'unknown')
    return 'The rows may have been written, all or none. Look at the table before you try again.';
  if (!good) return bad.length ? 'Every row is bad.' : 'The file has no rows.';
  if (stage === 'unfinished') return `${badRows} so far, and there may be more. Nothing has been written.`;
  if (stage === 'revised')
    return 'The gateway refused the rows, and nothing was written. The counts now have what it found.';
  if (stage === 'passed')
    return `${bad.length ? 'The other rows pass' : 'Every row passes'} the check. Nothing has been written yet.`;
  return 'Nothing has been written yet.';
}

export function Status({ stage, tally }: { readonly stage: Stage; readonly tally: Tally }): VNode {
  return (
    <span role="status" class={stage === 'revised' || stage === 'unknown' ? 'complaint' : 'muted'}>
      {statusOf(stage, tally)}
    </span>
  );
}

/** A role with `debug` is led through a dry run, and may do without it. */
export function NextStep({ course, tally }: { readonly course: Import; readonly tally: Tally }): VNode | null {
  const { stage, check, write } = course;
  const { debug } = useSession().description;
  if (!tally.good || stage === 'unknown') return null;
  const needsCheck = debug && stage !== 'passed' && stage !== 'writing';
  const disabled = stage === 'checking' || stage === 'writing';
  return (
    <>
      {needsCheck && (
        <Button look="primary" title="Try the import, and undo it" disabled={disabled} onClick={check}>
          {stage === 'unfinished' ? 'Check further' : 'Check the rows'}
        </Button>
      )}
      <Button look={needsCheck ? undefined : 'primary'} disabled={disabled} onClick={write}>
        Import {counted(tally.good, tally.bad.length ? 'good row' : 'row')}
      </Button>
    </>
  );
}
