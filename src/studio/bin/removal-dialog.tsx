import type { VNode } from 'preact';
import { counted } from '../data/wording.js';
import { useSession } from '../state/session.js';
import { useLoad } from '../state/use-load.js';
import { Button } from '../ui/controls.js';
import { Loading, ProblemNotice } from '../ui/notices.js';
import { Dialog } from '../ui/overlays.js';
import { REMOVAL_WARNING } from './explanations.js';
import { forbiddenIn, type Forecast, forecast } from './forecast.js';
import type { Removal } from './remove.js';

export interface RemovalQuestion {
  readonly question: string;
  /** The rows that the user chose, as the subject of a sentence. */
  readonly subject: string;
  readonly removals: readonly Removal[];
}

interface DialogProps extends RemovalQuestion {
  readonly onAgree: (hasRowsBelow: boolean) => void;
  readonly onClose: () => void;
}

const MOST_NAMES = 5;

function listed(names: readonly string[]): string {
  const rest = names.length - MOST_NAMES;
  return new Intl.ListFormat('en').format(rest > 0 ? [...names.slice(0, MOST_NAMES), `${rest} more`] : names);
}

/** Why the gateway would refuse. */
function obstaclesIn(outlook: Forecast): { message: string; hint?: string }[] {
  const forbidden = forbiddenIn(outlook).map(({ name }) => name);
  return [
    ...[...outlook.liveBelow].map(([table, parents]) => ({
      message: `There are live rows of ${table.name} below ${listed(parents)}.`,
      hint: 'Only rows in the bin go along. Trash those rows first, or move them elsewhere.',
    })),
    ...(forbidden.length ? [{ message: `Your role may not remove rows of ${listed(forbidden)}.` }] : []),
  ];
}

function Counts({ outlook: { counts, isPartial, uncounted } }: { readonly outlook: Forecast }): VNode {
  return (
    <>
      {counts.length > 0 && (
        <table class="forecast" aria-label="What will be deleted">
          <tbody>
            {counts.map(({ table, count, areLinks }) => (
              <tr key={table.name}>
                <th scope="row">{table.name}</th>
                <td>
                  {isPartial && 'at least '}
                  {counted(count, areLinks ? 'link' : 'row')}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {isPartial && <p>There are too many rows to count, so these numbers may be far too low.</p>}
      {!isPartial && !counts.length && <p>None of them is in the bin any more.</p>}
      {uncounted.length > 0 && <p>Rows of {listed(uncounted)} may go too. Your role cannot count them.</p>}
    </>
  );
}

/** Says what deleting for good would take, and only then lets the user agree. */
export function RemovalDialog({ question, subject, removals, onAgree, onClose }: DialogProps): VNode {
  const session = useSession();
  const { value: outlook, problem, loading } = useLoad((signal) => forecast(session, removals, signal), [removals]);
  const obstacles = outlook ? obstaclesIn(outlook) : [];
  function agree(): void {
    onClose();
    onAgree(outlook?.hasRowsBelow ?? false);
  }
  return (
    <Dialog label={question} onClose={onClose}>
      <div class="removal" aria-live="polite">
        <p>
          {subject}{' '}
          {obstacles.length
            ? 'cannot be deleted.'
            : `will be deleted${outlook?.hasRowsBelow ? ', with all that is below:' : '.'}`}
        </p>
        {loading && <Loading />}
        {problem && <ProblemNotice problem={problem} />}
        {outlook && <Counts outlook={outlook} />}
        {obstacles.map((obstacle) => (
          <ProblemNotice key={obstacle.message} problem={obstacle} />
        ))}
        {!obstacles.length && <p class="muted">{REMOVAL_WARNING}</p>}
      </div>
      <footer>
        <Button onClick={onClose}>Cancel</Button>
        <Button look="danger" disabled={!outlook || obstacles.length > 0} onClick={agree}>
          Delete forever
        </Button>
      </footer>
    </Dialog>
  );
}
