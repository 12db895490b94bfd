// Bundles src/studio into dist/studio, with the licences of the libraries that end up in it.
import { build } from 'esbuild';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LICENCE_BANNER, licencesOf } from './licences.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = join(root, 'dist/studio');

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [
    { in: 'src/studio/main.tsx', out: 'app' },
    { in: 'src/studio/styles/index.css', out: 'app' },
    { in: 'src/studio/index.html', out: 'index' },
    { in: 'src/studio/icon.svg', out: 'icon' },
  ],
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox121', 'safari17.5'],
  loader: { '.html': 'copy', '.svg': 'copy' },
  legalComments: 'none',
  banner: LICENCE_BANNER,
  metafile: true,
  logLevel: 'warning',
});

await writeFile(join(outdir, 'licenses.txt'), await licencesOf(metafile, root));
