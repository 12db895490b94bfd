import { Plus, Undo2, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Api } from '../../data/api.js';
import { type Row, rowsIn } from '../../data/json.js';
import { labelColumns, labelOf } from '../../data/row-label.js';
import { columnNamed, keyIdentity, keyLabel, keyOf, may, type Table, whereKeyIn } from '../../data/tables.js';
import { useSession } from '../../state/session.js';
import { useLoad } from '../../state/use-load.js';
import { Button, classes } from '../../ui/controls.js';
import { Popover } from '../../ui/overlays.js';
import { keep } from '../drafts.js';
import { type FarRow, type Line, type LinkChange, withLink } from '../line.js';
import type { ManyToMany } from '../relations/junctions.js';
import { RowPicker } from '../relations/row-picker.js';
import type { Sheet } from '../sheet.js';

interface LinksProps {
  readonly sheet: Sheet;
  readonly line: Line;
  readonly relation: ManyToMany;
  readonly complaint?: string;
}

const LINKS_AT_A_TIME = 50;

async function loadLinked(
  api: Api,
  table: Table,
  key: Row,
  { name, far }: ManyToMany,
  limit: number,
  signal: AbortSignal,
): Promise<FarRow[]> {
  const labels = labelColumns(far);
  const linked = { from: name, include: [...far.key, ...labels.map((column) => column.name)], limit };
  const read = { from: table.name, include: table.key, where: whereKeyIn(table, [key]), maybeWith: { linked } };
  const [row] = rowsIn((await api.run({ row: read }, signal)).get('row'));
  return rowsIn(row?.get('linked')).flatMap((found) => {
    const farKey = keyOf(far, found);
    return farKey ? [{ key: farKey, label: labelOf(labels, found) }] : [];
  });
}

/** A many-to-many relation in the row's form. Its changes wait in the draft, as those of cells do. */
export function LinksField({ sheet, line, relation, complaint }: LinksProps): VNode {
  const { api } = useSession();
  const { table, draft } = sheet;
  const { name, far } = relation;
  const [limit, setLimit] = useState(LINKS_AT_A_TIME);
  const [anchor, setAnchor] = useState<HTMLElement>();
  const { value, problem } = useLoad(
    async (signal) => (line.key ? loadLinked(api, table, line.key, relation, limit + 1, signal) : []),
    [limit],
  );

  // Links are written through their row, so they need its grant too.
  const mayWrite =
    value !== undefined && (line.stored ? may(table, 'fix') && line.key !== undefined : may(table, 'add'));
  const stored = value?.slice(0, limit) ?? [];
  const changes = line.links.get(name) ?? [];
  const verbs = new Map(changes.map(({ key, verb }) => [keyIdentity(key), verb]));
  const rows = new Map([...stored, ...changes].map((row) => [keyIdentity(row.key), row]));
  const linked = new Set([...rows.keys()].filter((id) => verbs.get(id) !== 'unlink'));
  const change = ({ key, label }: FarRow, verb: LinkChange['verb']): void =>
    keep(draft, [withLink(line, name, { key, label, verb })]);

  function chip(id: string, row: FarRow): VNode {
    const [verb, label] = [verbs.get(id), row.label || keyLabel(row.key)];
    return (
      <span key={id} class={classes('chip', verb)}>
        <span title={keyLabel(row.key)}>{label}</span>
        {verb === 'unlink' && (
          <Button icon={Undo2} look="quiet" title={`Keep ${label}`} onClick={() => change(row, 'link')} />
        )}
        {verb !== 'unlink' && mayWrite && (relation.mayUnlink || verb === 'link') && (
          <Button icon={X} look="quiet" title={`Unlink ${label}`} onClick={() => change(row, 'unlink')} />
        )}
      </span>
    );
  }

  return (
    <div class="field" data-field={name}>
      <div class="field-name">
        <span>{name}</span>
        <small>many</small>
      </div>
      <div class="cluster links">
        {[...rows].map(([id, row]) => chip(id, row))}
        {(value?.length ?? 0) > limit && (
          <Button look="quiet" onClick={() => setLimit(limit * 4)}>
            Show more
          </Button>
        )}
        {mayWrite && relation.mayLink ? (
          <Button key="link" icon={Plus} onClick={setAnchor}>
            Link
          </Button>
        ) : (
          !rows.size && !problem && <span class="muted">{value ? 'None.' : 'Loading…'}</span>
        )}
      </div>
      {(complaint ?? problem) && <p class="complaint">{complaint ?? problem?.message}</p>}
      {anchor && (
        <Popover label={`Link ${name}`} anchor={anchor} onClose={() => setAnchor(undefined)}>
          <div class="cell-editor">
            <RowPicker
              source={{ table: far, by: far.key.flatMap((column) => columnNamed(far, column) ?? []) }}
              ticked={linked}
              onChoose={(row) => linked.has(keyIdentity(row.key)) || change(row, 'link')}
              onDone={() => setAnchor(undefined)}
            />
          </div>
        </Popover>
      )}
    </div>
  );
}
