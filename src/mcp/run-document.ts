// What the tools `read` and `write` do.
import { CosmicError } from '../errors.js';
import { jsonMembers } from '../language/json/json-members.js';
import { readJson } from '../language/json/read-json.js';
import type { Bar } from '../pipeline.js';
import type { Allowance, Assistant } from './assistant.js';

function barOf(assistant: Assistant, allowance: Allowance): Bar | undefined {
  switch (allowance) {
    case 'read':
      return {
        against: 'writing',
        hint:
          assistant.allowance === 'read'
            ? 'The server was started without --allow-writes.'
            : 'Send it to the "write" tool.',
      };
    case 'write':
      return {
        against: 'removing',
        hint: 'The server was started without --allow-remove, which "remove" needs, and so do "unlink" and "set" through a junction table. "trash" moves rows to the bin, where a table has one.',
      };
    case 'remove':
      return undefined;
  }
}

/** The transport hands over any document as its text. */
function parse({ pipeline, caller }: Assistant, text: unknown): unknown {
  if (typeof text !== 'string')
    throw new CosmicError('invalid_document', 'The document is missing.', {
      hint: 'Call the tool with {"document": {"TABLE": {…}}}.',
    });
  const limits = pipeline.limitsOf(caller.role);
  if (Buffer.byteLength(text) > limits.bodyBytes)
    throw new CosmicError('body_too_large', `A document may have ${limits.bodyBytes} bytes (limits.bodyBytes).`, {
      hint: 'Send it in several parts.',
    });
  return readJson(text, limits);
}

/** Each key of an answer, with the text of its result. */
function resultsOf(json: string): (readonly [string, string])[] {
  const members = jsonMembers(json);
  return members.flatMap((key, index) => (index % 2 ? [] : [[JSON.parse(key) as string, members[index + 1] ?? '']]));
}

function tooLong(json: string, most: number): CosmicError {
  const [key] = resultsOf(json).reduce((longest, result) => (result[1].length > longest[1].length ? result : longest));
  const message = `The answer has ${Buffer.byteLength(json)} bytes, and may have ${most} (--answer-bytes).`;
  return new CosmicError('limit_exceeded', message, {
    path: [key],
    hint: 'Ask for less at a time: fewer columns with "include", and fewer rows with "limit" or "page": {"size": 20}, in relations too. To count or to sum, use an aggregate.',
  });
}

/** The rows have been written, so a refusal would have the assistant write them again. */
function shortened(json: string, most: number): string {
  const results = resultsOf(json);
  const members = results.map(([key, text]) => {
    const size = text.startsWith('[') ? `a list of ${jsonMembers(text).length}` : `${Buffer.byteLength(text)} bytes`;
    const fits = Buffer.byteLength(text) <= most / 2 / results.length;
    return `${JSON.stringify(key)}:${fits ? text : `"left out: ${size}"`}`;
  });
  const note = 'The answer is too long to show whole. Do not send the document again: use "read" to see the rows.';
  return `{"committed":true,"note":${JSON.stringify(note)},"answer":{${members.join(',')}}}`;
}

export async function runDocument(
  assistant: Assistant,
  allowance: Allowance,
  text: unknown,
  signal: AbortSignal,
): Promise<string> {
  const { pipeline, caller, answerBytes } = assistant;
  const { json, wrote } = await pipeline.run(parse(assistant, text), {
    caller,
    bar: barOf(assistant, allowance),
    // An assistant that writes expects to read what it wrote, which a replica may not have yet.
    primary: assistant.allowance !== 'read',
    onCancellable: (cancel) => signal.addEventListener('abort', cancel, { once: true }),
  });
  if (Buffer.byteLength(json) <= answerBytes) return json;
  if (wrote) return shortened(json, answerBytes);
  throw tooLong(json, answerBytes);
}
