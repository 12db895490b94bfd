import type { Codec, ValueContext } from './codec.js';
import { type ColumnType, TEXT } from './column-type.js';
import { arrayCodec, jsonCodec } from './containers.js';
import { dateCodec, dateTimeCodec } from './dates.js';
import { declaredCodec } from './declared-dates.js';
import { jsonInTextCodec, textInBytesCodec } from './declared-types.js';
import { booleanCodec, decimalCodec, floatCodec, integerCodec } from './numbers.js';
import {
  binaryCodec,
  bitsCodec,
  dynamicCodec,
  enumCodec,
  textCodec,
  timeCodec,
  uuidCodec,
  uuidOrBytesCodec,
} from './texts.js';

export function codecFor(type: ColumnType, context: ValueContext): Codec {
  if (type.held && type.kind === 'text') return textInBytesCodec(codecFor(type.held, context), context);
  if (type.held && type.kind === 'json') return jsonInTextCodec(codecFor(type.held, context));
  switch (type.kind) {
    case 'integer':
      return integerCodec(type);
    case 'decimal':
      return decimalCodec(type, context);
    case 'float':
      return floatCodec(type, context);
    case 'boolean':
      return booleanCodec;
    case 'text':
      return textCodec(type);
    case 'enum':
      return enumCodec(type);
    case 'uuid':
      return context.looselyTyped ? uuidOrBytesCodec : uuidCodec;
    case 'date':
      return dateCodec(context);
    case 'datetime': {
      const usual = dateTimeCodec(type, context);
      return type.stored ? declaredCodec(usual, type.stored, context) : usual;
    }
    case 'json':
      return jsonCodec(type, context.looselyTyped);
    case 'array':
      return arrayCodec(type.element ?? TEXT, codecFor(type.element ?? TEXT, context));
    case 'binary':
      return binaryCodec(type, context.looselyTyped);
    case 'other':
      if (type.fractionDigits !== undefined) return timeCodec(type);
      return type.sqlType === 'bit' || type.sqlType === 'varbit' ? bitsCodec(type) : textCodec(type);
    case 'dynamic':
      return dynamicCodec;
  }
}
