import { LRUCache } from 'lru-cache';
import { buildRoles, unrestrictedRole } from '../access/roles.js';
import { View } from '../access/view.js';
import { buildCatalog } from '../catalog/build-catalog.js';
import { type Catalog, IDEMPOTENCY_TABLE } from '../catalog/catalog.js';
import type { StoredSchema } from '../catalog/stored-schema.js';
import type { Model, Setup } from '../document/model.js';
import { quoted, SetupError } from '../errors.js';
import { isAggregateName } from '../language/aggregates.js';
import { OUTPUT_OPTIONS, SPECIAL_FUNCTIONS } from '../language/document.js';
import { isModifierName, YIELDING_NAMES } from '../language/modifiers.js';
import { withListedFunctions } from '../named-queries/listed-queries.js';
import { checkComputed, checkRules, checkStamps } from '../plan/check-rules.js';
import { rowValidators } from '../plan/write/row-validators.js';
import type { Config } from '../settings.js';

const KEPT_PLANS = 500;
/** The most characters of cached shapes. A plan takes memory in proportion to the length of its shape. */
const KEPT_SHAPES = 250_000;

const RESERVED_KEYS = [...SPECIAL_FUNCTIONS, ...OUTPUT_OPTIONS];

function checkModifierNames({ modifiers = {} }: Config, { functions }: Catalog): void {
  const names = [...Object.keys(modifiers), ...functions.keys()];
  const taken = names.find(
    (name, index) =>
      (isModifierName(name) && !YIELDING_NAMES.includes(name)) ||
      isAggregateName(name) ||
      RESERVED_KEYS.includes(name) ||
      names.indexOf(name) < index,
  );
  if (taken !== undefined)
    throw new SetupError(
      `The name ${quoted(taken)} is taken.`,
      functions.has(taken) ? ['functions'] : ['modifiers', taken],
    );
}

export function buildModel(setup: Setup, schema: StoredSchema): Model {
  const { config, dialect, zone, cursors, rendering } = setup;
  const catalog = buildCatalog(schema, config, { ...dialect.traits, zone });
  checkModifierNames(config, catalog);
  const roles = buildRoles(catalog, config);
  const planSettings = {
    everything: View.ofEverything(catalog),
    database: dialect.kind,
    modifiers: config.modifiers ?? {},
    ...dialect.sorting,
    shapes: dialect.shapes,
    cursors,
  };
  const writeSettings = { insertReturns: rendering.syntax.insertReturns, validators: rowValidators(catalog, config) };
  const owner = unrestrictedRole('owner', planSettings.everything, config);
  checkComputed(planSettings, owner);
  for (const role of roles.all) checkRules(planSettings, writeSettings, role);
  checkStamps(planSettings, writeSettings, owner);
  const stored = schema.tables.find(({ name, local }) => local && name === IDEMPOTENCY_TABLE);
  return {
    ...setup,
    queries: withListedFunctions(setup.queries, catalog),
    catalog,
    roles,
    owner,
    planSettings,
    writeSettings,
    plans: new LRUCache({
      max: KEPT_PLANS,
      maxSize: KEPT_SHAPES,
      maxEntrySize: KEPT_SHAPES / 10,
      sizeCalculation: (_, shape) => shape.length,
    }),
    idempotencyTable: stored && { schema: stored.schema, sqlName: stored.name },
  };
}
