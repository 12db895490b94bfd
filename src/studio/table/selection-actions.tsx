import { Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { HowToGetABin, REMOVAL_WARNING } from '../bin/explanations.js';
import type { Api } from '../data/api.js';
import type { Json, Row } from '../data/json.js';
import { hasBin, idOf, may, type Table } from '../data/tables.js';
import { counted } from '../data/wording.js';
import { useSession } from '../state/session.js';
import { useWrite, write } from '../state/write.js';
import { Button } from '../ui/controls.js';
import { Confirm, Dialog } from '../ui/overlays.js';
import { toast } from '../ui/toasts.js';

/** Returns the ids of the rows that the action changed. */
async function runAction(
  api: Api,
  table: Table,
  action: 'trash' | 'restore' | 'remove',
  ids: readonly Json[],
): Promise<readonly Json[]> {
  const answer = await api.run({ rows: { from: table.name, [action]: ids } });
  return answer.get('rows') as readonly Json[];
}

async function trash(api: Api, table: Table, ids: readonly Json[]): Promise<void> {
  const trashed = await runAction(api, table, 'trash', ids);
  const undo = (): Promise<void> =>
    write(async () => toast(`Restored ${counted((await runAction(api, table, 'restore', trashed)).length, 'row')}.`));
  const skipped = trashed.length < ids.length ? ` ${ids.length - trashed.length} had gone, or may not be trashed.` : '';
  toast(
    `Moved ${counted(trashed.length, 'row')} to the trash.${skipped}`,
    may(table, 'restore') && trashed.length ? undo : undefined,
  );
}

interface ActionsProps {
  readonly table: Table;
  readonly keys: readonly Row[];
  readonly clear: () => void;
}

export function SelectionActions({ table, keys, clear }: ActionsProps): VNode {
  const { api } = useSession();
  const [asking, setAsking] = useState<'remove' | 'bin'>();
  const [busy, perform] = useWrite();
  const ids = keys.map(idOf);
  const close = (): void => setAsking(undefined);

  const onTrash = (): unknown =>
    may(table, 'trash') ? perform(() => trash(api, table, ids).then(clear)) : setAsking('bin');
  async function remove(): Promise<void> {
    toast(`Deleted ${counted((await runAction(api, table, 'remove', ids)).length, 'row')} forever.`);
    clear();
  }

  return (
    <>
      <strong>{keys.length} selected</strong>
      {(may(table, 'trash') || !hasBin(table)) && (
        <Button icon={Trash2} disabled={busy} onClick={onTrash}>
          Trash
        </Button>
      )}
      {!may(table, 'trash') && (
        <Button disabled={busy} onClick={() => setAsking('remove')}>
          Delete forever…
        </Button>
      )}
      <Button look="quiet" onClick={clear}>
        Deselect
      </Button>
      {asking === 'bin' && (
        <Dialog label={`${table.name} has no bin`} onClose={close}>
          <HowToGetABin table={table.name} />
        </Dialog>
      )}
      {asking === 'remove' && (
        <Confirm
          question={`Delete ${counted(keys.length, 'row')} of ${table.name}?`}
          consequence={REMOVAL_WARNING}
          verb="Delete forever"
          act={() => perform(remove)}
          onClose={close}
        />
      )}
    </>
  );
}
