import { Minute, rateLimited } from '../http/auth/minute.js';
import type { Assistant } from './assistant.js';

/** Answers a function that counts one call against `limits.requestsPerMinute`. */
export function rateLimiter({ pipeline, caller }: Assistant): () => void {
  const minute = new Minute();
  return () => {
    const limit = pipeline.limitsOf(caller.role).requestsPerMinute ?? Infinity;
    const seconds = minute.count(limit);
    if (seconds !== undefined) throw rateLimited('calls', limit, seconds);
  };
}
