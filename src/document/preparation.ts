import type { Role } from '../access/view.js';
import type { Operation } from '../language/document.js';
import type { RequestInput } from '../plan/slots.js';
import type { Tally } from '../plan/tally.js';
import type { BadRows } from '../plan/write/bad-rows.js';
import type { Caller } from '../settings.js';
import type { Model } from './model.js';

/** Who a document is being prepared for. */
export interface Preparation {
  readonly model: Model;
  readonly role: Role;
  readonly caller: Caller;
  readonly tally: Tally;
  readonly nowMs: number;
  /** Whether it is a stored document of the configuration, which may name tables and queries that the caller cannot. */
  readonly isStored: boolean;
  /** Set if it is prepared only to list its failures. */
  readonly badRows?: BadRows;
}

/** One key of a document. */
export interface Entry {
  /** As written, with any `@`. */
  readonly key: string;
  readonly responseKey: string;
  readonly operation: Operation;
}

/** Looks up what a `$ref` points at. */
export type Resolve = RequestInput['resolve'];
