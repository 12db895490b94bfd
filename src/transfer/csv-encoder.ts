// Turns a fetched row straight into a line of CSV. It gives what `CsvWriter` would make of the row's JSON, in a third
// of the time.
import { valueEncoder } from '../actions/answer/row-encoder.js';
import { formOf } from '../document/tabular.js';
import { readStoredJson } from '../language/json/read-json.js';
import type { Fields, Level, ValueField } from '../plan/read/level.js';
import { guarded } from '../sheets/cells/formula-guard.js';
import { cellOf, csvField, jsonCellOf } from '../sheets/write-csv.js';
import { isNumeric, type Stored } from '../values/column-type.js';

type Encode = (row: readonly Stored[]) => string;

const QUOTE = 34;

function fieldEncoder(field: ValueField): Encode {
  const toJson = valueEncoder(field);
  const form = formOf(field);
  const anyValue: Encode = (row) => {
    const value = readStoredJson(toJson(row));
    return csvField(form === 'json' ? jsonCellOf(value) : cellOf(value, form === 'untyped'));
  };
  if (field.kind !== 'value' || field.after.length) return anyValue;
  const { index, type, codec } = field;
  if (type.kind === 'text' && !type.padded && !type.held) {
    return (row) => {
      const stored = row[index];
      return typeof stored === 'string' ? csvField(guarded(stored)) : stored === null ? '' : anyValue(row);
    };
  }
  const isBare = isNumeric(type) || type.kind === 'boolean';
  return (row) => {
    const stored = row[index] ?? null;
    if (stored === null) return '';
    if (form !== 'plain') return anyValue(row);
    const json = codec.toJson(stored);
    if (json.charCodeAt(0) !== QUOTE) return isBare ? json : anyValue(row);
    return json.includes('\\') ? anyValue(row) : csvField(guarded(json.slice(1, -1)));
  };
}

/** Only for a level whose related rows are all joined to it. */
function encodersOf(fields: Fields): Encode[] {
  return [...fields.values()].flatMap((field): Encode[] => {
    if (field.kind === 'value' || field.kind === 'combined') return [fieldEncoder(field)];
    if (field.kind !== 'joined') throw new Error(`A ${field.kind} field needs more than its row.`);
    return encodersOf(field.fields).map((encode) => (row) => (row[field.presence] === null ? '' : encode(row)));
  });
}

export const isFlat = (fields: Fields): boolean =>
  [...fields.values()].every((field) =>
    field.kind === 'joined' ? isFlat(field.fields) : field.kind === 'value' || field.kind === 'combined',
  );

export function csvEncoderOf({ fields }: Level): Encode {
  const encoders = encodersOf(fields);
  return (row) => {
    let line = encoders[0]?.(row) ?? '';
    for (let index = 1; index < encoders.length; index++) line += `,${(encoders[index] as Encode)(row)}`;
    return `${line}\r\n`;
  };
}
