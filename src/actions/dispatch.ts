import { add } from './add.js';
import type { JsonText } from './answer/json-text.js';
import { fixOrAdd } from './fix-or-add.js';
import { fix } from './fix.js';
import { namedQuery, type NamedQueryStep } from './named-query.js';
import { remove } from './remove.js';
import { restore } from './restore.js';
import type { Run } from './run.js';
import { select } from './select.js';
import type { SelectStep, WriteStep } from './step.js';
import { trash } from './trash.js';
import { writeBlindly } from './write-blindly.js';

export type Step = SelectStep | WriteStep | NamedQueryStep;

/** Routes one key of a document to its action. Answers the key's result, as JSON text. */
export function dispatch(run: Run, step: Step): Promise<JsonText> {
  if ('isBlind' in step) return writeBlindly(run, step);
  switch (step.action) {
    case 'select':
      return select(run, step);
    case 'add':
      return add(run, step);
    case 'fix':
      return fix(run, step);
    case 'fixOrAdd':
      return fixOrAdd(run, step);
    case 'trash':
      return trash(run, step);
    case 'restore':
      return restore(run, step);
    case 'remove':
      return remove(run, step);
    case 'namedQuery':
      return namedQuery(run, step);
  }
}
