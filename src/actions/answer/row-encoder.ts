// Makes, once for each plan, the function that turns a fetched row into JSON text.
import { writeJson } from '../../language/json-value.js';
import { readStoredJson } from '../../language/json/read-json.js';
import type { Field, Fields, Level, ValueField } from '../../plan/read/level.js';
import { storedToJson } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import type { RemoteCalls } from './remote-calls.js';

export type BatchField = Field & { kind: 'batch' };

export interface RelatedTexts {
  /** For each batch field, its text for each row. */
  readonly batches: readonly (readonly string[])[];
  readonly remoteCalls: RemoteCalls;
}

type Encode = (row: readonly Stored[], rowIndex: number, related: RelatedTexts) => string;

export interface RowEncoder {
  readonly encode: Encode;
  readonly batches: readonly BatchField[];
  /** For each joined relation, the index of the column that is null when there is no related row. */
  readonly presences: readonly number[];
}

function refusePromise(value: unknown): unknown {
  if (typeof (value as PromiseLike<unknown> | null | undefined)?.then !== 'function') return value ?? null;
  throw new Error('A modifier must answer at once, and not with a promise.');
}

function valueIn(row: readonly Stored[], field: ValueField): unknown {
  const fetched =
    field.kind === 'value'
      ? readStoredJson(storedToJson(field.codec, row[field.index]))
      : field.combine(field.parts.map((part) => valueIn(row, part)));
  return field.after.reduce((value, change) => (value === null ? null : refusePromise(change(value))), fetched);
}

export function valueEncoder(field: ValueField): (row: readonly Stored[]) => string {
  if (field.kind !== 'value' || field.after.length) return (row) => writeJson(valueIn(row, field));
  const { index, codec } = field;
  return (row) => storedToJson(codec, row[index]);
}

function build(fields: Fields): RowEncoder {
  const batches: BatchField[] = [];
  const presences: number[] = [];

  const fieldEncoder = (field: Field): Encode => {
    switch (field.kind) {
      case 'value':
      case 'combined':
        return valueEncoder(field);
      case 'joined': {
        presences.push(field.presence);
        const encode = objectEncoder(field.fields);
        return (row, rowIndex, related) => (row[field.presence] === null ? 'null' : encode(row, rowIndex, related));
      }
      case 'batch': {
        const place = batches.push(field) - 1;
        return (_, rowIndex, related) => related.batches[place]?.[rowIndex] as string;
      }
      case 'firstOf': {
        const options = field.options.map(fieldEncoder);
        return (...context) => options.map((encode) => encode(...context)).find((text) => text !== 'null') ?? 'null';
      }
      case 'remote':
        return (row, _, { remoteCalls }) => remoteCalls.placeholder(field, storedToJson(field.codec, row[field.index]));
    }
  };

  const objectEncoder = (members: Fields): Encode => {
    const labels = [...members.keys()].map((name, index) => `${index ? ',' : '{'}${JSON.stringify(name)}:`);
    const encoders = [...members.values()].map(fieldEncoder);
    if (!encoders.length) return () => '{}';
    return (row, rowIndex, related) => {
      let text = '';
      for (let index = 0; index < encoders.length; index++)
        text += (labels[index] as string) + (encoders[index] as Encode)(row, rowIndex, related);
      return `${text}}`;
    };
  };

  return { encode: objectEncoder(fields), batches, presences };
}

const encoders = new WeakMap<Level, RowEncoder>();

export function rowEncoderOf(level: Level): RowEncoder {
  let encoder = encoders.get(level);
  if (!encoder) encoders.set(level, (encoder = build(level.fields)));
  return encoder;
}
