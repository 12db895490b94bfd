import { CosmicError } from '../../errors.js';
import { isList, type JsonObject } from '../json-value.js';
import { ExactJsonParser } from './exact-json-parser.js';
import { type JsonSurvey, surveyJson } from './survey-json.js';
import { positionIn } from './text-position.js';

interface JsonLimits {
  readonly depth: number;
  readonly bodyBytes: number;
}

interface Allowance {
  readonly things: string;
  /** One item is allowed for every `bytesEach` bytes of `limits.bodyBytes`. */
  readonly bytesEach: number;
  readonly atLeast: number;
}

// These limits bound the memory that a body takes once parsed. An empty object takes about 60 bytes of heap, one with a
// key of its own 250, and one with numeric keys 400.
const CONTAINERS: Allowance = { things: 'objects and lists', bytesEach: 8, atLeast: 1000 };
const KEYED: Allowance = { things: 'objects and lists, and as many keys', bytesEach: 24, atLeast: 200_000 };
const NUMBERED: Allowance = {
  things: 'objects and lists, and as many keys that start with a digit',
  bytesEach: 64,
  atLeast: 100_000,
};

/**
 * Parses strict JSON. It refuses duplicate keys, and keeps exact numbers and key order. Omit `limits`
 * only for trusted text.
 */
export const readJson = (text: string, limits?: JsonLimits): unknown =>
  parseSurveyed(text, checkedSurvey(text, limits));

/** The two halves of `readJson`, for a text so long that other work should run in between. */
export function checkedSurvey(text: string, limits?: JsonLimits): JsonSurvey {
  const survey = surveyJson(text, limits?.depth ?? Infinity);
  if (limits) checkLimits(text, survey, limits);
  return survey;
}

export function parseSurveyed(text: string, survey: JsonSurvey): unknown {
  const value = survey.hasExactNumber || survey.numberedKeys > 0 ? undefined : parseNatively(text, survey.members);
  return value === undefined ? new ExactJsonParser(text).parse() : value;
}

/**
 * Parses JSON that came from the database, or an answer that holds some. It is nobody's mistake if a key is repeated
 * there, and the last one counts, as it does for a client's `JSON.parse`.
 */
export function readStoredJson(text: string): unknown {
  const { hasExactNumber, numberedKeys } = surveyJson(text, Infinity);
  return hasExactNumber || numberedKeys > 0 ? new ExactJsonParser(text, 'keepLast').parse() : JSON.parse(text);
}

function checkLimits(text: string, survey: JsonSurvey, { depth, bodyBytes }: JsonLimits): void {
  if (survey.tooDeepAt !== undefined) {
    const place = positionIn(text, survey.tooDeepAt);
    throw new CosmicError('limit_exceeded', `The JSON is nested more than ${depth} deep at ${place} (limits.depth).`);
  }
  checkCount(survey.containers, CONTAINERS, bodyBytes);
  checkCount(Math.min(survey.containers, survey.members), KEYED, bodyBytes);
  checkCount(Math.min(survey.containers, survey.numberedKeys), NUMBERED, bodyBytes);
}

function checkCount(count: number, { things, bytesEach, atLeast }: Allowance, bodyBytes: number): void {
  const most = Math.max(atLeast, Math.floor(bodyBytes / bytesEach));
  if (count <= most) return;
  const message = `The JSON holds more than ${most} ${things}, which is all that limits.bodyBytes allows.`;
  throw new CosmicError('limit_exceeded', message, { hint: 'Send it in several parts.' });
}

/**
 * The fast path. Returns undefined if the text is not valid JSON, or if it has a duplicate key, which shows as fewer
 * members than the survey counted.
 */
function parseNatively(text: string, members: number): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return members < 2 || countMembers(value as object) === members ? value : undefined;
  } catch {
    return undefined;
  }
}

function countMembers(root: object): number {
  let count = 0;
  const waiting = [root];
  for (let container = waiting.pop(); container; container = waiting.pop()) {
    if (isList(container)) {
      for (const item of container) if (typeof item === 'object' && item !== null) waiting.push(item);
      continue;
    }
    // for…in is the only way to loop over an object without allocating.
    for (const key in container) {
      if (!Object.prototype.hasOwnProperty.call(container, key)) continue;
      count++;
      const member = (container as JsonObject)[key];
      if (typeof member === 'object' && member !== null) waiting.push(member);
    }
  }
  return count;
}
