// Plans the keys of a document, the caller's own or a stored one, before any of them runs.
import type { Step } from '../actions/dispatch.js';
import { CosmicError, type ErrorDetail, located, quoted } from '../errors.js';
import type { Document, Operation } from '../language/document.js';
import { keysOf } from '../language/json-value.js';
import { targetOf } from '../named-queries/stored-document.js';
import { unsupported } from '../plan/refusals.js';
import { PENDING } from '../plan/slots.js';
import { validationFailed } from '../plan/write/planning.js';
import type { Work } from '../turns.js';
import { CallTally } from './call-tally.js';
import type { Entry, Preparation } from './preparation.js';
import { prepareStep } from './prepare-step.js';
import { referredKey, remoteReference } from './references.js';

export interface PreparedKey {
  readonly entry: Entry;
  readonly step: Step;
  /** Whether it has a `$ref` to an earlier key. It has then only been checked, and is prepared again before it runs. */
  readonly isWaiting: boolean;
  /** Only for a call of a named query. */
  readonly callTally?: CallTally;
}

export interface PreparedKeys extends Pick<Step, 'writes' | 'isOneSelect' | 'usesResolvers'> {
  readonly preparation: Preparation;
  readonly keys: readonly PreparedKey[];
}

function entryOf(document: Document, key: string, earlier: readonly string[]): Entry {
  const operation = document[key] as Operation;
  const responseKey = key.startsWith('@') ? key.slice(1) : key;
  if (earlier.includes(responseKey) || (responseKey === 'debug' && document.debug)) {
    throw new CosmicError('duplicate_key', `Two keys would be answered as ${quoted(responseKey)}.`, {
      path: [key],
      hint: 'Give one another key, and say what it is with "from".',
    });
  }
  return { key, responseKey, operation };
}

/** A service that failed after the commit would leave the caller with an error for writes that have happened. */
export function remoteInWrite(key: string): CosmicError {
  return unsupported(
    'A document that writes cannot read a remote relation.',
    [key],
    'Read it in a document of its own.',
  );
}

export function* prepareKeys(preparation: Preparation, document: Document): Work<PreparedKeys> {
  const keys: PreparedKey[] = [];
  const earlier: string[] = [];
  let failures: ErrorDetail[] = [];
  for (const key of keysOf(document)) {
    if (key === 'debug') continue;
    const entry = entryOf(document, key, earlier);
    const callTally = targetOf(key, entry.operation).startsWith('@') ? new CallTally(preparation.tally) : undefined;
    let isWaiting = false;
    try {
      const step = yield* prepareStep(
        callTally ? { ...preparation, tally: callTally } : preparation,
        entry,
        (reference, path) => {
          const referred = referredKey(reference, earlier, path);
          if (keys.some((other) => other.entry.responseKey === referred && other.step.usesResolvers))
            throw remoteReference(path);
          isWaiting = true;
          return PENDING;
        },
      );
      keys.push({ entry, step, isWaiting, callTally });
    } catch (error) {
      if (!(error instanceof CosmicError) || error.code !== 'validation_failed') throw located(error, [key]);
      failures = failures.concat(error.details ?? []);
    }
    earlier.push(entry.responseKey);
  }
  if (failures.length) throw validationFailed(failures);

  const writes = keys.some(({ step }) => step.writes);
  const remote = keys.find(({ step }) => step.usesResolvers);
  if (writes && remote) throw remoteInWrite(remote.entry.key);
  return {
    preparation,
    keys,
    writes,
    isOneSelect: keys.length === 1 && keys.every(({ step }) => step.isOneSelect),
    usesResolvers: remote !== undefined,
  };
}
