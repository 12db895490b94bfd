import { CircleCheck, Download, FileText, Terminal } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { SheetError } from '../../../../sheets/settings.js';
import type { Table } from '../../../data/tables.js';
import { useSession } from '../../../state/session.js';
import { Button } from '../../../ui/controls.js';
import { Empty, Loading, ProblemNotice } from '../../../ui/notices.js';
import { Dialog } from '../../../ui/overlays.js';
import { importCommand } from '../../commands.js';
import { Copyable } from '../../copyable.js';
import { USUAL, UTMOST } from '../../limits.js';
import type { Choices } from '../read-file.js';
import { downloadBadRows } from '../rejects.js';
import { ChoicesPane } from './choices-pane.js';
import { NextStep, Status } from './next-step.js';
import { Question } from './question.js';
import { Review } from './review.js';
import { SETTING_NAMES } from './setting.js';
import { type Tally, tallyOf } from './tally.js';
import { useImport } from './use-import.js';

interface ImportProps {
  readonly table: Table;
  readonly file: File;
  readonly choices: Choices;
  readonly choose: (change: Choices) => void;
  readonly onPick: () => void;
  readonly onWriting: (isWriting: boolean) => void;
  readonly onClose: () => void;
}

function outcomeOf({ added, changed, matched, bad }: Tally): string {
  const spelled = (count: number): string => count.toLocaleString('en');
  const written = matched
    ? `Added or changed ${spelled(added + changed + matched)}`
    : `Added ${spelled(added)}, changed ${spelled(changed)}`;
  return `${written}, skipped ${spelled(bad.length)}.`;
}

export function ImportDialog({ table, file, choices, choose, onPick, onWriting, onClose }: ImportProps): VNode {
  const { role } = useSession().description;
  const [capacity, setCapacity] = useState(USUAL);
  const course = useImport(table, file, choices, capacity);
  const { reading, plan, stage, problem, tooLarge, isLoading } = course;
  const isWriting = stage === 'writing';
  useLayoutEffect(() => void onWriting(isWriting), [isWriting]);

  const label = `Import into ${table.name}`;
  const tally = plan && tallyOf(plan);
  const rejects = plan && !!tally?.bad.length && (
    <Button icon={Download} onClick={() => downloadBadRows(plan, file.name)}>
      Download the bad rows
    </Button>
  );
  // A stray click must not lose the mapping, nor the only list of the rows that were skipped.
  const stay = (): void => undefined;

  if (tally && stage === 'written') {
    return (
      <Dialog key="written" label={label} onClose={onClose} onClickOutside={stay}>
        <Empty icon={CircleCheck} title={outcomeOf(tally)}>
          {rejects && (
            <p>The download has the skipped rows with their reasons. Mend them there, and import that file.</p>
          )}
        </Empty>
        <footer>
          {rejects}
          <Button look="primary" onClick={onClose}>
            Done
          </Button>
        </footer>
      </Dialog>
    );
  }
  if (tooLarge) {
    const settings = { ...choices, by: choices.by?.length ? choices.by : undefined };
    return (
      <Dialog key="large" label={label} onClose={onClose}>
        <Empty icon={Terminal} title="Too much for one request">
          <p role="alert">{tooLarge.message} Nothing was written.</p>
        </Empty>
        <p>The command takes a file of any length. Run it where the gateway's configuration is:</p>
        <Copyable name="the command" text={importCommand(table.name, file.name, settings, role)} />
        {choices.by?.length === 0 && (
          <p>If the file has the table's key, the command changes the rows that it finds.</p>
        )}
        <footer>
          {tooLarge.mayBeTried && <Button onClick={() => setCapacity(UTMOST)}>This gateway takes more</Button>}
          <Button onClick={onPick}>Choose another file</Button>
        </footer>
      </Dialog>
    );
  }

  const obstacle = !isLoading && reading?.obstacle instanceof SheetError ? reading.obstacle : undefined;
  const asked = SETTING_NAMES.find((name) => name === obstacle?.setting);
  const choosing = reading && { table, reading, choices, asked, choose };
  return (
    <Dialog kind="workbench" label={label} onClose={isWriting ? stay : onClose} onClickOutside={stay}>
      <aside>
        <div class="bar import-file">
          <FileText />
          <strong title={file.name}>{file.name}</strong>
          <Button look="quiet" disabled={isWriting} onClick={onPick}>
            Choose another
          </Button>
        </div>
        {choosing && <ChoicesPane {...choosing} disabled={isWriting} />}
      </aside>
      <section aria-busy={isLoading}>
        {problem && <ProblemNotice problem={problem} />}
        {isLoading && <Loading />}
        {obstacle && choosing && <Question {...choosing} canBeSettled={obstacle.setting !== undefined} />}
        {plan && tally && <Review plan={plan} tally={tally} isJudged={stage !== 'planned'} />}
      </section>
      <footer>
        <Button disabled={isWriting} onClick={onClose}>
          Cancel
        </Button>
        {tally && <Status stage={stage} tally={tally} />}
        <span class="spacer" />
        {rejects}
        {tally && <NextStep course={course} tally={tally} />}
      </footer>
    </Dialog>
  );
}
