import { Download } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { BYTE_ORDER_MARK } from '../../sheets/write-csv.js';
import { problemOf } from '../data/api.js';
import { prettyJson } from '../data/json.js';
import type { Table } from '../data/tables.js';
import { type Listing, readOf } from '../table/listing.js';
import { useSession } from '../state/session.js';
import { Button } from '../ui/controls.js';
import { Dialog } from '../ui/overlays.js';
import { toastFailure } from '../ui/toasts.js';
import { exportCommand } from './commands.js';
import { Copyable } from './copyable.js';
import { download } from './download.js';
import { isBeyondLimits } from './limits.js';

export function ExportButton({ table, listing }: { readonly table: Table; readonly listing: Listing }): VNode {
  const { api, description } = useSession();
  const [busy, setBusy] = useState(false);
  const [refused, setRefused] = useState<{ message: string; document: object }>();
  const fileName = `${table.name.replace(/[\\/]/g, '_')}.csv`;
  const rows = listing.filters.length || listing.search ? 'the rows that match' : 'all rows';

  async function save(): Promise<void> {
    const document = { rows: readOf(table, listing) };
    setBusy(true);
    try {
      download(fileName, [BYTE_ORDER_MARK, await api.runAsCsv(document)]);
    } catch (error) {
      const problem = problemOf(error);
      if (isBeyondLimits(problem)) setRefused({ message: problem.message, document });
      else toastFailure(error);
    }
    setBusy(false);
  }

  return (
    <>
      <Button icon={Download} look="quiet" title={`Download ${rows} as CSV`} disabled={busy} onClick={save}>
        {busy ? 'Exporting…' : 'Export'}
      </Button>
      {refused && (
        <Dialog label="Too much for one download" onClose={() => setRefused(undefined)}>
          <p>{refused.message}</p>
          <p>
            Narrow the filter, or use the command, which has no such limit. Save this as <code>export.json</code>:
          </p>
          <Copyable name="the document" text={prettyJson(refused.document)} />
          <p>Then run this where the gateway's configuration is:</p>
          <Copyable name="the command" text={exportCommand(fileName, description.role)} />
        </Dialog>
      )}
    </>
  );
}
