// The labels of the rows that foreign keys refer to. One request asks for all that are not known yet.
import { useEffect, useMemo, useState } from 'preact/hooks';
import { type Json, plainText, type Row, rowsIn } from '../../data/json.js';
import { labelColumns, labelOf } from '../../data/row-label.js';
import { type Column, whereKeyIn } from '../../data/tables.js';
import { revision, type Session, useSession } from '../../state/session.js';
import { useStore } from '../../state/store.js';
import type { GridColumn } from '../columns.js';
import { type Line, valueAt } from '../line.js';
import { mistakeIn } from '../mistakes.js';
import type { ForeignKey } from './foreign-keys.js';

/** The label of the row that a line refers to. Null if no such row was found, and undefined if that is not known. */
export type Labels = (line: Line, key: ForeignKey) => string | null | undefined;

interface Reference {
  readonly key: ForeignKey;
  /** By the parent's columns. */
  readonly values: Row;
}

const VALUES_A_REQUEST = 4000;
const KEYS_A_REQUEST = 20;

/** The row that a line refers to. Undefined if it refers to none, or by a value that would fail the whole request. */
export function referenceOf(line: Line, { pairs }: ForeignKey): Row | undefined {
  const values = new Map<string, Json>();
  for (const { own, related } of pairs) {
    const value = valueAt(line, own.name) ?? null;
    if (value === null || line.mistakes.has(own.name) || mistakeIn(related, value)) return undefined;
    values.set(related.name, value);
  }
  return values;
}

function spelling({ kind }: Column, value: Json | undefined): string {
  const text = plainText(value ?? null);
  if (kind === 'uuid') return text.toLowerCase().replaceAll('-', '');
  return kind === 'integer' && /^[+-]?\d+$/.test(text) ? String(BigInt(text)) : text;
}

const identityOf = ({ key, values }: Reference): string =>
  JSON.stringify([key.relation.name, ...key.pairs.map(({ related }) => spelling(related, values.get(related.name)))]);

/** Each keystroke has every line of the draft looked at again, and there may be thousands. */
const identities = new WeakMap<Line, Map<ForeignKey, string | undefined>>();

function identityAt(line: Line, key: ForeignKey): string | undefined {
  const known = identities.get(line) ?? new Map<ForeignKey, string | undefined>();
  if (!known.has(key)) {
    const values = referenceOf(line, key);
    identities.set(line, known.set(key, values && identityOf({ key, values })));
  }
  return known.get(key);
}

async function fetchLabels(
  { api, description }: Session,
  references: readonly Reference[],
): Promise<[string, string | null][]> {
  const keys = [...new Set(references.map(({ key }) => key))];
  const reads = keys.map((key) => {
    const names = key.pairs.map(({ related }) => related.name);
    const wanted = references.filter((reference) => reference.key === key).map(({ values }) => values);
    return {
      from: key.parent.name,
      include: [...new Set([...names, ...labelColumns(key.parent).map(({ name }) => name)])],
      where: whereKeyIn({ ...key.parent, key: names }, wanted),
    };
  });
  const answer = await api.run(Object.fromEntries(reads.map((read, index) => [`labels${index}`, read])));
  const found = keys.flatMap((key, index) => {
    const columns = labelColumns(key.parent);
    return rowsIn(answer.get(`labels${index}`)).map(
      (values) => [identityOf({ key, values }), labelOf(columns, values)] as const,
    );
  });
  const exact = new Map(found);
  // A column that ignores case answers "DE" for "de". Outside MySQL, the sign of that is a row that nobody asked for.
  const asked = new Set(references.map(identityOf));
  const loose = found.filter(([identity]) => description.database === 'mysql' || !asked.has(identity));
  const anyCase = new Map(loose.map(([identity, label]) => [identity.toLowerCase(), label]));
  return references
    .map(identityOf)
    .map((identity) => [identity, exact.get(identity) ?? anyCase.get(identity.toLowerCase()) ?? null]);
}

/** Splits the references so that no request exceeds the gateway's default limits on keys and terms. */
function batchesOf(references: readonly Reference[]): Reference[][] {
  const batches: Reference[][] = [];
  let [keys, terms] = [new Set<ForeignKey>(), Infinity];
  for (const reference of references) {
    if (terms >= VALUES_A_REQUEST || keys.size > KEYS_A_REQUEST) {
      batches.push([]);
      [keys, terms] = [new Set(), 0];
    }
    batches.at(-1)?.push(reference);
    keys.add(reference.key);
    terms += reference.values.size * 2 - 1;
  }
  return batches;
}

export function useLabels(columns: readonly GridColumn[], lines: readonly Line[]): Labels {
  const session = useSession();
  const version = useStore(revision);
  // After a refresh each label is asked for again, and the old one shows until then.
  const asked = useMemo(() => new Set<string>(), [version]);
  const [known, setKnown] = useState<ReadonlyMap<string, string | null>>(new Map());

  useEffect(() => {
    const references = columns.flatMap(({ refersTo: key }) =>
      key
        ? lines.flatMap((line) => {
            const identity = identityAt(line, key);
            if (!identity || asked.has(identity)) return [];
            asked.add(identity);
            return [{ key, values: referenceOf(line, key) as Row }];
          })
        : [],
    );
    for (const batch of batchesOf(references)) {
      fetchLabels(session, batch).then(
        (labels) => setKnown((earlier) => new Map([...earlier, ...labels])),
        // Without its label a cell still shows its value, and Refresh asks again.
        () => undefined,
      );
    }
  }, [lines, asked]);

  return useMemo(() => (line, key) => known.get(identityAt(line, key) ?? ''), [known]);
}
