import { parse as parseContentType } from 'content-type';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { isList, isObject } from '../../language/json-value.js';
import { decodeText } from '../../language/json/decode-text.js';
import { fromJavaScript } from '../../language/json/from-javascript.js';
import { checkedSurvey, parseSurveyed, readJson } from '../../language/json/read-json.js';
import type { Limits } from '../../settings.js';
import { giveWay } from '../../turns.js';
import type { Adapter } from '../adapters/adapter.js';
import { bodyTooLarge, readBody } from './read-body.js';

const JSON_MEDIA_TYPE = /^application\/([\w.!#$&^+-]+\+)?json$/;
const BIG_BODY_BYTES = 1_000_000;

/** Reads the document from a request's body, even if an Express body parser has consumed the body already. */
export async function readDocument(adapter: Adapter, limits: Limits): Promise<unknown> {
  const { request } = adapter;
  const charset = jsonCharsetOf(request.headers['content-type']);
  const length = Number(request.headers['content-length']);
  if (length > limits.bodyBytes) throw bodyTooLarge(limits.bodyBytes);
  if (!adapter.bodyWasRead) return parseBody(await readBody(adapter, limits.bodyBytes), charset, limits);

  // express.json() turns an empty body into {}.
  const body = length === 0 ? '' : request.body;
  if (typeof body === 'string' || Buffer.isBuffer(body)) {
    if (Buffer.byteLength(body) > limits.bodyBytes) throw bodyTooLarge(limits.bodyBytes);
    return readJson(typeof body === 'string' ? body : textOf(body, charset), limits);
  }
  if (body === undefined) {
    throw new CosmicError('internal', 'The app read the body before the gateway could.', {
      hint: adapter.unreadBodyHint,
    });
  }
  const document = fromJavaScript(body, limits.depth);
  refuseRoundedNumbers(body, [], adapter.unreadBodyHint);
  return document;
}

async function parseBody(bytes: Buffer, charset: string | undefined, limits: Limits): Promise<unknown> {
  if (bytes.length < BIG_BODY_BYTES) return readJson(textOf(bytes, charset), limits);
  await giveWay();
  const text = textOf(bytes, charset);
  await giveWay();
  const survey = checkedSurvey(text, limits);
  await giveWay();
  const document = parseSurveyed(text, survey);
  await giveWay();
  return document;
}

/** Requires a JSON content type, and returns its charset. This also prevents CSRF: HTML forms cannot send JSON. */
function jsonCharsetOf(header: string | undefined): string | undefined {
  if (header === 'application/json') return undefined;
  const { type, parameters } = parseContentType(header ?? '');
  if (JSON_MEDIA_TYPE.test(type)) return parameters.charset;
  const given = type ? `is ${quoted(type)}` : 'is missing';
  throw new CosmicError('unsupported_media_type', `The Content-Type must be application/json, but ${given}.`, {
    hint: `With fetch(), add headers: { 'Content-Type': 'application/json' }.`,
  });
}

function textOf(bytes: Buffer, charset: string | undefined): string {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return decodeText(bytes, charset);
  throw new CosmicError('invalid_json', 'The body is compressed with gzip, but no Content-Encoding header says so.');
}

function refuseRoundedNumbers(value: unknown, path: Path, remedy: string): void {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw new CosmicError('invalid_value', "The app's JSON parser may have rounded this number.", {
      path,
      hint: `Send it as a string. Or, on the server: ${remedy}`,
    });
  }
  if (isList(value)) value.forEach((item, index) => refuseRoundedNumbers(item, [...path, index], remedy));
  else if (isObject(value))
    for (const key of Object.keys(value)) refuseRoundedNumbers(value[key], [...path, key], remedy);
}
