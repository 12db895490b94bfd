// Builds before the tests, unless dist/ is newer than all that it is made from.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDERS = ['src', 'scripts', 'schemas'];
const FILES = ['package.json', 'package-lock.json', 'tsconfig.json'];
/** What a build writes before it compiles, and at the end of its two parts. So one that failed halfway is stale. */
const MARKS = ['dist/package.json', 'dist/index.d.mts', 'dist/studio/licenses.txt'];

const root = fileURLToPath(new URL('..', import.meta.url));
const timeOf = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
// A folder's own time tells of a file that was removed.
const within = (folder) => ['.', ...readdirSync(join(root, folder), { recursive: true })].map((n) => join(folder, n));

const changed = Math.max(...[...FOLDERS.flatMap(within), ...FILES].map(timeOf));
if (changed >= Math.min(...MARKS.map(timeOf)))
  execSync('npm run build --ignore-scripts', { cwd: root, stdio: 'inherit' });
