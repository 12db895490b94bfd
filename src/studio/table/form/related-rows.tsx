import { ArrowUpRight } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RelationDescription } from '../../../description.js';
import { type Row, rowsIn } from '../../data/json.js';
import { keyOf, type Table, whereKeyIn } from '../../data/tables.js';
import { useSession } from '../../state/session.js';
import { useLoad } from '../../state/use-load.js';
import { ProblemNotice } from '../../ui/notices.js';
import { Rows } from '../../ui/values.js';
import { linkToMatches, linkToRelated } from '../listing.js';

const MOST_ROWS = 20;

interface RelationProps {
  readonly table: Table;
  readonly row: Row;
  readonly relation: RelationDescription;
}

function RelatedRows({ table, row, relation }: RelationProps): VNode {
  const { api, tables } = useSession();
  const related = tables.get(relation.table ?? '');
  const { value: rows, problem } = useLoad(async (signal) => {
    const where = whereKeyIn(table, [keyOf(table, row) as Row]);
    const limit = relation.many && relation.table !== undefined ? MOST_ROWS + 1 : undefined;
    const maybeWith = { related: { from: relation.name, limit } };
    const answer = await api.run({ row: { from: table.name, include: table.key, where, maybeWith } }, signal);
    return rowsIn(rowsIn(answer.get('row'))[0]?.get('related'));
  }, []);

  function link(found: Row): VNode | undefined {
    const key = related && keyOf(related, found);
    return (
      key && (
        <a class="cell-action" href={linkToMatches(related.name, key)} title={`Open in ${related.name}`}>
          <ArrowUpRight />
        </a>
      )
    );
  }

  if (problem) return <ProblemNotice problem={problem} />;
  if (!rows?.length) return <p class="muted">{rows ? 'None.' : 'Loading…'}</p>;
  return (
    <>
      <Rows rows={rows.slice(0, MOST_ROWS)} lead={related && link} />
      {rows.length > MOST_ROWS && <p class="muted">These are the first {MOST_ROWS}.</p>}
    </>
  );
}

function Relation(props: RelationProps): VNode {
  const { table, row, relation } = props;
  const [isOpen, setOpen] = useState(false);
  const link = useSession().tables.has(relation.table ?? '') ? linkToRelated(relation, row) : undefined;
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <strong>{relation.name}</strong>
        <span class="muted spacer">{relation.many ? 'many' : 'one'}</span>
        {link && <a href={link}>Open in {relation.table}</a>}
      </summary>
      {isOpen &&
        (keyOf(table, row) ? (
          <RelatedRows {...props} />
        ) : (
          <p class="muted">Only a row with a key can show them here.</p>
        ))}
    </details>
  );
}

/** The table's relations without duplicates, since one foreign key can give a relation several names. */
function distinctRelations({ relations }: Table): RelationDescription[] {
  const identity = ({ name, table, on }: RelationDescription): string => JSON.stringify(on ? [table, on] : name);
  return relations.filter((relation) => relations.find((other) => identity(other) === identity(relation)) === relation);
}

interface RelatedProps extends Omit<RelationProps, 'relation'> {
  /** The names of the relations that the form shows already. */
  readonly except: readonly string[];
}

/** A stored row's relations, each of which opens to show its first rows. */
export function Related({ table, row, except }: RelatedProps): VNode | null {
  const relations = distinctRelations(table).filter(({ name }) => !except.includes(name));
  if (!relations.length) return null;
  return (
    <>
      <h3>Related</h3>
      <div>
        {relations.map((relation) => (
          <Relation key={relation.name} table={table} row={row} relation={relation} />
        ))}
      </div>
    </>
  );
}
