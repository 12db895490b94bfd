// An import or an export is as long as its rows make it. The role's grants and rules hold for it, but not the limits on
// size and time, which are there to protect a server from its callers.
import type { Role } from '../access/view.js';
import { newUsage, type Transaction } from '../database/transaction.js';

/** The longest that a timer can wait, less some slack: 24 days. */
const timeoutMs = 2 ** 31 - 2 ** 24;
/** It goes into SQL as a LIMIT, and so has to be a number. */
const COUNTLESS = 2 ** 50;

export const unlimited = (role: Role): Role => ({
  ...role,
  id: `${role.id} unlimited`,
  limits: { ...role.limits, rowsWritten: COUNTLESS, rowsReturned: COUNTLESS, responseBytes: COUNTLESS, timeoutMs },
});

export const longTransaction = (mode: Transaction['mode']): Transaction => ({
  mode,
  timeoutMs,
  deadline: performance.now() + timeoutMs,
  usage: newUsage(),
});
