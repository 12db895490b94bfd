// `trash enable` and `idempotency enable`, which change the database or write a migration that does.
import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { quoted, SetupError } from '../../errors.js';
import type { Maintenance } from '../../pipeline.js';
import { commandConfig, commandSetup, type ConfigFlags } from '../command-config.js';
import { type Language, placeOfMigration } from '../migration/place.js';
import { saveMigration } from '../migration/save.js';
import { idempotencyMigration, trashMigration } from '../migration/source.js';
import { print, remark } from '../output.js';
import { withPipeline } from '../with-pipeline.js';

export interface EnableFlags extends ConfigFlags {
  readonly print?: boolean;
  /** A folder, or true for the usual one. */
  readonly migration?: string | true;
}

interface Draft {
  /** For the file's name. */
  readonly title: string;
  readonly source: string;
}

const NOTHING_TO_DO = 'Already enabled: there is nothing to change.';

async function change(flags: EnableFlags, job: (maintenance: Maintenance) => Promise<string[]>): Promise<void> {
  const statements = await withPipeline(await commandConfig(flags), ({ maintenance }) => job(maintenance));
  for (const statement of statements) print(statement.replace(/;?\s*$/, ';'));
  if (!statements.length) remark(NOTHING_TO_DO);
  else if (!flags.print) remark('Done.');
}

/** `draft` answers nothing if the database needs no change. */
async function writeMigration(
  flags: EnableFlags,
  draft: (maintenance: Maintenance, language: Language) => Draft | undefined | Promise<Draft | undefined>,
): Promise<void> {
  const { config, knexfile } = await commandSetup(flags);
  const place = placeOfMigration(knexfile, flags.migration === true ? undefined : flags.migration);
  const drafted = await withPipeline(config, ({ maintenance }) => draft(maintenance, place.language));
  if (!drafted) return remark(NOTHING_TO_DO);
  if (flags.print) return print(drafted.source);
  const { path, isNew } = await saveMigration(place, drafted.title, drafted.source);
  print(relative('.', path));
  remark(`${isNew ? 'Wrote this migration' : 'This migration is there already'}. Run it with "knex migrate:latest".`);
}

/** In `--migration task comment`, the flag takes the first table for its folder. */
function refuseTableAsFolder({ migration }: EnableFlags, maintenance: Maintenance): void {
  if (typeof migration !== 'string' || existsSync(migration) || !maintenance.hasTable(migration)) return;
  throw new SetupError(
    `--migration took the table ${quoted(migration)} for a folder. Put the tables first, or write the folder as ./${migration}.`,
  );
}

export function enableTrash(tables: readonly string[], flags: EnableFlags): Promise<void> {
  if (flags.migration === undefined)
    return change(flags, (maintenance) => maintenance.enableTrash(tables, { print: flags.print ?? false }));
  return writeMigration(flags, (maintenance, language) => {
    refuseTableAsFolder(flags, maintenance);
    const lacking = maintenance.tablesLackingBin(tables);
    if (!lacking.length) return undefined;
    for (const name of tables.filter((given) => !lacking.some((table) => table.name === given)))
      remark(`${quoted(name)} has a bin already, and is left out.`);
    const title = `enable_trash_${lacking.map(({ sqlName }) => sqlName).join('_')}`;
    return { title, source: trashMigration(lacking, language) };
  });
}

export function enableIdempotency(flags: EnableFlags): Promise<void> {
  if (flags.migration === undefined)
    return change(flags, (maintenance) => maintenance.enableIdempotency({ print: flags.print ?? false }));
  return writeMigration(flags, async (maintenance, language) => {
    const statements = await maintenance.enableIdempotency({ print: true });
    return statements.length ? { title: 'enable_idempotency', source: idempotencyMigration(language) } : undefined;
  });
}
