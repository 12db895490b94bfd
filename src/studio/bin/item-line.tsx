// A trashed row, which unfolds to the rows that went with it. Those are lines of the same kind.
import { ChevronRight } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { revision, useSession } from '../state/session.js';
import { useStore } from '../state/store.js';
import { useLoad } from '../state/use-load.js';
import { Button, classes } from '../ui/controls.js';
import { ProblemNotice } from '../ui/notices.js';
import { Value } from '../ui/values.js';
import { type Fold, type Item, loadFolded } from './items.js';

const FOLDED_AT_A_TIME = 20;

interface LineProps {
  readonly item: Item;
  readonly selected?: boolean;
  readonly lead?: ComponentChildren;
  /** What stands at the end of the line. */
  readonly children?: ComponentChildren;
  readonly onOpen: (item: Item) => void;
}

function FoldedLines({ item, fold, onOpen }: LineProps & { readonly fold: Fold }): VNode {
  const session = useSession();
  const [limit, setLimit] = useState(FOLDED_AT_A_TIME);
  // One row more than is shown tells whether there are further ones, also to a role without aggregates.
  const {
    value = [],
    problem,
    loading,
  } = useLoad((signal) => loadFolded(session, item, fold, limit + 1, signal), [limit, useStore(revision)]);
  return (
    <>
      {value.slice(0, limit).map((folded) => (
        <ItemLine key={folded.id} item={folded} onOpen={onOpen} />
      ))}
      {problem && (
        <li>
          <ProblemNotice problem={problem} />
        </li>
      )}
      {loading && <li class="line muted loading">Loading…</li>}
      {value.length > limit && (
        <li class="line">
          <Button look="quiet" onClick={() => setLimit(limit * 5)}>
            Show more of {fold.table.name}
          </Button>
        </li>
      )}
    </>
  );
}

export function ItemLine({ item, selected, lead, children, onOpen }: LineProps): VNode {
  const { name, title, folds } = item;
  const [isUnfolded, setUnfolded] = useState(false);
  return (
    <li>
      <div class={classes('line', selected && 'selected')}>
        {lead}
        <div class="subject">
          <button type="button" class="what" title="Show the whole row" onClick={() => onOpen(item)}>
            <span class="badge">{name}</span>
            <Value value={title} />
          </button>
          {folds.length > 0 && (
            <button
              type="button"
              class="fold"
              title={`What went to the bin with ${name}`}
              aria-expanded={isUnfolded}
              onClick={() => setUnfolded(!isUnfolded)}
            >
              <ChevronRight />
              <span>
                with{' '}
                {folds
                  .map((fold) => `${fold.table.name}${fold.count ? ` (${fold.count.toLocaleString('en')})` : ''}`)
                  .join(', ')}
              </span>
            </button>
          )}
        </div>
        {children}
      </div>
      {isUnfolded && folds.length > 0 && (
        <ul class="folded" aria-label={`Trashed with ${name}`}>
          {folds.map((fold) => (
            <FoldedLines key={JSON.stringify(fold.relation)} item={item} fold={fold} onOpen={onOpen} />
          ))}
        </ul>
      )}
    </li>
  );
}
