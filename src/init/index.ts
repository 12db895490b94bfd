// `cosmicql init`: looks at a database, and proposes a configuration for it. It only reads.
import { buildCatalog } from '../catalog/build-catalog.js';
import type { Column, Table } from '../catalog/catalog.js';
import type { LeftOut, StoredSchema } from '../catalog/stored-schema.js';
import type { Session } from '../database/session.js';
import { withSession } from '../database/transact.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Ask } from '../dialects/introspection.js';
import type { Model } from '../document/model.js';
import { SetupError } from '../errors.js';
import { buildModel } from '../service/build-model.js';
import { start } from '../service/start.js';
import type { GatewayConfig } from '../settings.js';
import type { Stored } from '../values/column-type.js';
import { MIGRATIONS, PLATFORM_SCHEMA, snake, TRASH_FLAG, TRASHED_AT } from './names.js';
import { configFrom, type Proposal, type Survey } from './proposal.js';
import { proposeHidden, proposeRole, unindexedKeys } from './propose-access.js';
import { proposeBinOptions, proposeBins } from './propose-bins.js';
import { mayNeedDeclaring, proposeColumns } from './propose-columns.js';
import { idBeside, proposeRelations } from './propose-relations.js';
import { mayNeedUuid, proposeStamps } from './propose-stamps.js';
import { sampleRows } from './sample-rows.js';
import { comment, yamlLines } from './write-yaml.js';

const TIMEOUT_MS = 120_000;

const HEADING = [
  '# yaml-language-server: $schema=node_modules/cosmicql/schemas/config.schema.json',
  '# Proposed by "cosmicql init". Each line says what it was inferred from, so read them against your application.',
  '# A setting that stands in a comment is one that the database cannot settle. Take away its "# " to use it.',
];

const TIMEZONE: Proposal = {
  path: ['timezone'],
  value: '+00:00',
  reason: 'the default. It must be the zone in which your application writes date-times that have none',
};

function proposeSchemas(leftOut: readonly LeftOut[]): Proposal[] {
  return leftOut
    .filter(({ reason }) => reason === 'otherSchema')
    .map(({ name }) => {
      const isDoubtful = PLATFORM_SCHEMA.test(name);
      const reason = isDoubtful ? 'it has tables, but looks like one that a service keeps for itself' : 'it has tables';
      return { path: ['schemas'], isItem: true, value: name, reason, isDoubtful };
    });
}

/** Leaves out each schema that the database user may not use. */
async function readWithSchemas(ask: Ask, dialect: Dialect, proposals: Proposal[]): Promise<StoredSchema> {
  const sure = proposals.filter(({ isDoubtful }) => !isDoubtful);
  try {
    return await dialect.readSchema(ask, { schemas: sure.map(({ value }) => String(value)), functions: [] });
  } catch (error) {
    const refused = error instanceof SetupError && error.path[0] === 'schemas' && sure[Number(error.path[1])];
    if (!refused) throw error;
    proposals[proposals.indexOf(refused)] = {
      ...refused,
      reason: 'the database user lacks USAGE on it',
      isDoubtful: true,
    };
    return readWithSchemas(ask, dialect, proposals);
  }
}

const isMigration = ({ sqlName }: Table): boolean => MIGRATIONS.test(snake({ name: sqlName }));

async function propose(session: Session, model: Model, leftOut: readonly LeftOut[]): Promise<string> {
  const { kind: database } = model.dialect;
  const schemas = proposeSchemas(leftOut);
  const schema = await readWithSchemas(session.ask, model.dialect, schemas);
  const proposals = [TIMEZONE, ...schemas];
  const tablesSoFar = (): Table[] => [
    ...buildCatalog(schema, configFrom(proposals), model.catalog.values).tables.values(),
  ];

  const plain = tablesSoFar().filter(({ kind }) => kind === 'table');
  const isTelling = (table: Table, column: Column): boolean =>
    mayNeedDeclaring(database, column) ||
    mayNeedUuid(table, column) ||
    idBeside(table, column) !== undefined ||
    (TRASH_FLAG.test(snake(column)) && column.type.kind === 'boolean') ||
    (TRASHED_AT.test(snake(column)) && [...table.columns.values()].some((other) => TRASH_FLAG.test(snake(other))));
  const sampled = await sampleRows(session, model.rendering, plain, isTelling);

  /** Each step sees the tables as the steps before it have declared them. */
  const survey = (all = tablesSoFar()): Survey => {
    const samples = new Map<Column, Stored[] | undefined>();
    const stored = all.filter(({ kind }) => kind === 'table');
    stored.forEach((table, index) => {
      for (const [name, column] of table.columns)
        samples.set(column, sampled.get(plain[index]?.columns.get(name) as Column));
    });
    return {
      database,
      tables: stored.filter((table) => !isMigration(table)),
      migrations: stored.filter(isMigration),
      views: all.filter(({ kind }) => kind === 'view'),
      valuesOf: (column) => samples.get(column)?.filter((value) => value !== null) ?? [],
      rowsOf: (columns) =>
        (samples.get(columns[0] as Column) ?? []).map((_, row) =>
          columns.map((column) => samples.get(column)?.[row] ?? null),
        ),
    };
  };
  const first = survey();
  proposals.push(...proposeHidden(first), ...proposeColumns(first));
  const typed = survey();
  proposals.push(...proposeRelations(typed), ...proposeBins(typed));
  const related = survey();
  proposals.push(...proposeStamps(related), ...proposeBinOptions(related), ...proposeRole(related));
  // The file must serve as it stands.
  buildModel({ ...model, config: configFrom(proposals) }, schema);

  const order = ['timezone', 'schemas', 'hide', 'stamps', 'tables', 'auth', 'roles'];
  const place = ({ path: [section = '', name = ''] }: Proposal): string =>
    `${order.indexOf(section)}${section === 'tables' ? name : ''}`;
  const sorted = proposals.toSorted(
    (one, other) => Number(place(one) > place(other)) - Number(place(one) < place(other)),
  );
  const unindexed = unindexedKeys(related).map((key) => comment(`  ${key}`));
  const advice = unindexed.length
    ? ['', '# These foreign keys have no index, so a relation by one reads its whole table:', ...unindexed]
    : [];
  return [...HEADING, ...yamlLines(sorted), ...advice, ''].join('\n');
}

/** Answers the text of a configuration file. */
export async function proposeConfig(database: GatewayConfig['database']): Promise<string> {
  const { servers, models, watch } = await start({ database }, () => {}, {});
  watch.stop();
  try {
    return await withSession(servers.primary, 'none', TIMEOUT_MS, (session) =>
      propose(session, models.current, models.leftOut),
    );
  } finally {
    models.close();
    await servers.close();
  }
}
