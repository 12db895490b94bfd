// Codecs for columns that hold something else than their type says. The column's own codec checks that a value fits.
import { jsonString } from '../language/json-value.js';
import type { Codec, ValueTraits } from './codec.js';
import { JSON_VALUE } from './column-type.js';
import { jsonCodec } from './containers.js';
import { fetchedBytes, readText } from './texts.js';

export function textInBytesCodec(own: Codec, { looselyTyped }: ValueTraits): Codec {
  const toCompare = (value: unknown): Buffer => Buffer.from(readText(value));
  return {
    toJson: (stored) => jsonString(String(typeof stored === 'string' ? fetchedBytes(stored, looselyTyped) : stored)),
    toCompare,
    toStore: (value) => own.toStore(toCompare(value).toString('base64')),
  };
}

export function jsonInTextCodec(own: Codec): Codec {
  const json = jsonCodec(JSON_VALUE, false);
  return { ...json, toStore: (value) => own.toStore(json.toStore(value)) };
}
