import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { fileError } from '../../config/files.js';
import { SetupError } from '../../errors.js';
import { proposeConfig } from '../../init/index.js';
import { commandConfig, type DatabaseFlags, USUAL_CONFIG_FILE } from '../command-config.js';
import { print, remark } from '../output.js';

export interface InitFlags extends DatabaseFlags {
  readonly print?: boolean;
}

/** The flags that name the database again. A URL is not repeated, since it may hold a password. */
function sameDatabase({ database, knexfile, env }: DatabaseFlags): string {
  if (knexfile === undefined) return database === undefined ? '' : ' --database URL';
  return ` --knexfile ${knexfile}${env === undefined ? '' : ` --env ${env}`}`;
}

export async function init(flags: InitFlags): Promise<void> {
  const isThere = new SetupError(
    `${USUAL_CONFIG_FILE} is there already. Use --print to see what would be proposed now.`,
  );
  if (!flags.print && existsSync(USUAL_CONFIG_FILE)) throw isThere;
  const { database } = await commandConfig(flags);
  const text = await proposeConfig(database);
  if (flags.print) return print(text);
  await writeFile(USUAL_CONFIG_FILE, text, { flag: 'wx' }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EEXIST' ? isThere : fileError(USUAL_CONFIG_FILE, error);
  });
  const where = sameDatabase(flags);
  remark(`Wrote ${USUAL_CONFIG_FILE}. Read it, and then run: cosmicql serve --config ${USUAL_CONFIG_FILE}${where}`);
}
