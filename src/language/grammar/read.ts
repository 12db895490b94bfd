import { quoted } from '../../errors.js';
import type { Explainer } from '../explain-schema-error.js';
import { ownValue } from '../json-value.js';
import { DIRECTIONS, OUTPUT_KEYS, PAGE_KEYS, READ_KEYS, RELATION_KEYS, SEARCH_KEYS } from '../keys.js';
import {
  closedObject,
  described,
  explained,
  listOf,
  mapOf,
  propertiesOf,
  ref,
  refused,
  type Schema,
  STRING,
  wholeNumber,
  without,
} from './schema-parts.js';

const explainDirection: Explainer = ({ value }) => {
  const [, way, nulls] =
    /^\s*(asc|desc)(?:ending)?(?:\s+nulls\s+(first|last))?\s*$/.exec(String(value).toLowerCase()) ?? [];
  return way ? { hint: `Did you mean ${quoted(nulls ? `${way} nulls ${nulls}` : way)}?` } : undefined;
};
const hintAtOrder: Explainer = () => ({ hint: 'Write {"name": "asc"}, or a list of such objects.' });
const explainOrderList: Explainer = () => ({ message: 'An order by given values is written ["list", …values].' });

const orderTerm: Schema = {
  description: 'A direction, ["list", …values], or an order through a to-one relation.',
  type: ['string', 'array', 'object'],
  if: STRING,
  then: explained({ enum: DIRECTIONS }, explainDirection),
  else: {
    if: { type: 'array' },
    then: explained({ minItems: 1, items: [explained({ const: 'list' }, explainOrderList)] }, explainOrderList),
    else: { minProperties: 1, allOf: [ref('orderTerms')] },
  },
};

const oneStart = (key: string): Schema =>
  refused(({ path }) => ({ path: [...path, key], message: 'A page takes only one of "after", "before" and "last".' }));
const holds = (key: string, value: Schema): Schema => ({ required: [key], properties: { [key]: value } });
const [AFTER, BEFORE, LAST] = [holds('after', STRING), holds('before', STRING), holds('last', { const: true })];

const page: Schema = {
  ...closedObject(propertiesOf(PAGE_KEYS, {})),
  required: ['size'],
  dependencies: {
    before: { if: { allOf: [AFTER, BEFORE] }, then: oneStart('before') },
    last: { if: { ...LAST, anyOf: [AFTER, BEFORE] }, then: oneStart('last') },
  },
};

/** Each is tested for each word. */
const MOST_SEARCHED = 100;

const search: Schema = {
  ...closedObject(propertiesOf(SEARCH_KEYS, { in: { ...listOf(STRING), minItems: 1, maxItems: MOST_SEARCHED } })),
  type: ['string', 'object'],
  required: ['text'],
};

const OUTPUTS = {
  include: ref('include'),
  exclude: listOf(STRING),
  with: ref('relations'),
  maybeWith: ref('relations'),
};

export const READ_PROPERTIES = {
  from: described('The table, relation or @query, when the key is another name.', STRING),
  ...propertiesOf(READ_KEYS, {
    ...OUTPUTS,
    where: ref('where'),
    order: ref('order'),
    page: ref('page'),
    groupBy: ref('names'),
    having: ref('where'),
    search: ref('search'),
  }),
};

const joinedColumn = explained({ type: 'array', minItems: 2, maxItems: 2, items: STRING }, () => ({
  hint: 'Write "on": {"related column": ["enclosing key or table", "its column"]}.',
}));

const RELATION_PROPERTIES = propertiesOf(RELATION_KEYS, {
  on: { ...mapOf(joinedColumn), minProperties: 1 },
  through: STRING,
  cases: ref('relations'),
});

const ONE_COLUMN_LIST = { include: without('exclude', '"include" and "exclude" cannot be used together.') };

/** The `dependencies` of every read. */
export const READ_CLASHES = {
  ...ONE_COLUMN_LIST,
  limit: without('page', '"page" and "limit" cannot be used together.', 'A page has its own "size".'),
  offset: without('page', '"page" and "offset" cannot be used together.', 'Put "offset" inside "page".'),
};

/** For a key that is known, but not at this level. */
const explainMisplaced =
  (keys: Readonly<Record<string, unknown>>, belongs: string): Explainer =>
  ({ key }) =>
    key !== undefined && ownValue(keys, key)
      ? { message: `${quoted(key)} belongs ${belongs}.`, hint: undefined }
      : undefined;

export const explainRelationKey = explainMisplaced(RELATION_KEYS, 'in a relation, under "with" or "maybeWith"');

const relation: Schema = {
  ...closedObject({ ...READ_PROPERTIES, ...RELATION_PROPERTIES }),
  dependencies: { ...READ_CLASHES, on: without('through', '"on" and "through" cannot be used together.') },
};

export const READ_DEFINITIONS: Readonly<Record<string, Schema>> = {
  count: wholeNumber(0),
  names: { ...listOf(STRING), minItems: 1 },
  order: { if: { type: 'array' }, then: { items: ref('orderTerms') }, else: ref('orderTerms') },
  orderTerms: explained(mapOf(orderTerm), hintAtOrder),
  page,
  search,
  relations: explained(mapOf(ref('relation')), () => ({ hint: 'Write {"name of the relation": {}}.' })),
  relation: explained(relation, explainMisplaced({ args: true }, 'at the top level, not in a relation')),
  returning: { ...closedObject(propertiesOf(OUTPUT_KEYS, OUTPUTS)), dependencies: ONE_COLUMN_LIST },
};
