// Tells where a document has put paths and computed columns to the test.
import { EXPRESSIONS } from '../model/expressions.js';
import { AGGREGATES, MODIFIERS } from '../model/functions.js';

const FORMS = {
  'relation path': /^(?!meta\.|facts\.)[a-z_]+\.[a-z]{2}/,
  'JSON path': /(^|\.)(meta|facts)\./,
  computed: /(^|\.)made\d$/,
};
const CLAUSES = ['include', 'where', 'order', 'groupBy', 'having', 'search', 'fix'];
const WRAPPERS = ['$not', '$some', '$column'];

function placesUnder(key: string, places: string[]) {
  if (CLAUSES.includes(key)) return [key];
  if (WRAPPERS.includes(key)) return [...places, key];
  if (Object.hasOwn(MODIFIERS, key)) return [...places, 'modifier'];
  if (Object.hasOwn(EXPRESSIONS, key)) return [...places, 'expression'];
  return Object.hasOwn(AGGREGATES, key) ? [...places, 'aggregate'] : places;
}

/** Such as "JSON path in order". */
export function pathsIn(value: any, places: string[] = []): string[] {
  if (typeof value === 'string') {
    const forms = Object.entries(FORMS).flatMap(([form, sign]) => (sign.test(value) ? [form] : []));
    return forms.flatMap((form) => [form, ...places.map((place) => `${form} in ${place}`)]);
  }
  if (typeof value !== 'object' || value === null) return [];
  const isFiltered = value.where && !value.of && Object.keys(value).some((key) => Object.hasOwn(AGGREGATES, key));
  return [
    ...(Object.entries<any>(value).some(([key, part]) => FORMS['JSON path'].test(key) && part?.$inc)
      ? ['$inc in JSON']
      : []),
    ...(isFiltered ? ["an aggregate's own where"] : []),
    ...Object.entries(value).flatMap(([key, part]) => [
      ...pathsIn(key, places),
      ...pathsIn(part, placesUnder(key, places)),
    ]),
  ];
}

export const pathFeatures = (...places: string[]) =>
  ['relation path', 'JSON path'].flatMap((form) => places.map((place) => `${form} in ${place}`));
