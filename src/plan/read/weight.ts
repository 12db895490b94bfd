// The SQL of some functions repeats their argument, so its length can grow by a factor with each level of nesting.
import { CosmicError } from '../../errors.js';
import { MODIFIERS } from '../../language/modifiers.js';
import type { Planner } from '../planner.js';
import { isIndexStep } from '../query.js';
import { innerTermsOf, type Term } from './terms.js';

/** How many times a document's terms may stand in its SQL, on average, if it has as many as it may. */
const MOST_COPIES = 20;

/** About how often the SQL of a term repeats that of one inside it, on the database where that is most often. */
function copiesOf(term: Term, inner: Term): number {
  if (term.kind === 'member') return 4 * 2 ** term.steps.filter(isIndexStep).length;
  if (term.kind === 'item') return 1 + term.indexes.length;
  if (term.kind === 'combined') return ['json', 'datetime', 'boolean'].includes(inner.type.kind) ? 16 : 1;
  if (term.kind !== 'modifier') return 1;
  return term.modifier === 'decodeBase64' || MODIFIERS[term.modifier].subject === 'moment' ? 5 : 1;
}

const weights = new WeakMap<Term, number>();

function weightOf(term: Term): number {
  let weight = weights.get(term);
  if (weight === undefined) {
    weight = innerTermsOf(term).reduce((total, inner) => total + copiesOf(term, inner) * weightOf(inner), 1);
    weights.set(term, weight);
  }
  return weight;
}

/** Called for each term on its way into SQL. It counts what the term adds to those inside it. */
export function checkWeight(planner: Planner, term: Term): void {
  const inner = innerTermsOf(term);
  if (!planner.tally || !inner.length) return;
  const added = inner.reduce((rest, each) => rest - weightOf(each), weightOf(term));
  if (planner.addWeight(added) <= MOST_COPIES * Math.max(planner.tally.limits.terms, 1000)) return;
  throw new CosmicError(
    'limit_exceeded',
    'These functions nest so deeply that their SQL would be too long (limits.terms).',
    {
      path: term.path,
    },
  );
}
