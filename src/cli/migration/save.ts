import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError } from '../../config/files.js';
import { modulesIn, type Place } from './place.js';

export interface Saved {
  readonly path: string;
  /** False if the folder had this very migration, which would fail if it ran twice. */
  readonly isNew: boolean;
}

const LONGEST_TITLE = 80;

/** As knex writes it: 20250131235959, in UTC. */
const timestampOf = (ms: number): string => new Date(ms).toISOString().replace(/\D/g, '').slice(0, 14);

async function save({ folder, extension }: Place, title: string, source: string): Promise<Saved> {
  const ending = `_${title.replace(/[^A-Za-z\d]+/g, '_').slice(0, LONGEST_TITLE)}${extension}`;
  const names = modulesIn(folder);
  for (const name of names.filter((other) => other.endsWith(ending))) {
    const path = join(folder, name);
    if ((await readFile(path, 'utf8')) === source) return { path, isNew: false };
  }
  await mkdir(folder, { recursive: true });
  for (let ms = Date.now(); ; ms += 1000) {
    const timestamp = timestampOf(ms);
    // Knex runs migrations by name, so two of one second might not run in the order in which they were written.
    if (names.some((name) => name.startsWith(timestamp))) continue;
    const path = join(folder, timestamp + ending);
    try {
      await writeFile(path, source, { flag: 'wx' });
      return { path, isNew: true };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

/** Never overwrites a file. */
export function saveMigration(place: Place, title: string, source: string): Promise<Saved> {
  return save(place, title, source).catch((error: unknown) => {
    throw fileError(place.folder, error);
  });
}
