// Builds all of dist/ but the studio. The code is there once, as CommonJS, which every loader takes. The ES module
// entries only name its exports, so a class is the same whether it was imported or required.
import { build } from 'esbuild';
import { writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LICENCE_BANNER, licencesOf } from './licences.mjs';
import { compileToCommonJs } from './to-commonjs.mjs';

/** Published as ES modules alone, which jest cannot require. */
const BUNDLED = ['jose', 'p-limit', 'uuid'];
const ENTRIES = ['index', 'client/index', 'react-admin/index'];

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const vendor = join(dist, 'vendor');
const bundling = { absWorkingDir: root, bundle: true, target: 'es2023', logLevel: 'warning' };

async function bundleLibraries() {
  const { metafile } = await build({
    ...bundling,
    entryPoints: BUNDLED.map((name) => ({ in: name, out: name })),
    outdir: vendor,
    platform: 'node',
    format: 'cjs',
    banner: LICENCE_BANNER,
    metafile: true,
  });
  await writeFile(join(vendor, 'licenses.txt'), await licencesOf(metafile, root));
}

/** For bundlers and browsers, which want a real ES module. */
async function bundleClient() {
  const outfile = join(dist, 'client/browser.mjs');
  await build({ ...bundling, entryPoints: ['src/client/index.ts'], outfile, format: 'esm' });
}

/** It imports the client's own bundle, so that an app has one `CosmicClientError`. */
async function bundleProvider() {
  const toClient = () => ({ path: '../client/browser.mjs', external: true });
  const plugins = [
    { name: 'client', setup: ({ onResolve }) => onResolve({ filter: /\/client\/index\.js$/ }, toClient) },
  ];
  const outfile = join(dist, 'react-admin/browser.mjs');
  await build({ ...bundling, entryPoints: ['src/react-admin/index.ts'], outfile, format: 'esm', plugins });
}

async function writeModuleEntry(entry) {
  // `export *` would also pass on the `__esModule` mark.
  const names = Object.keys(createRequire(import.meta.url)(join(dist, `${entry}.js`)));
  await writeFile(join(dist, `${entry}.mjs`), `export { ${names.join(', ')} } from './index.js';\n`);
  await writeFile(join(dist, `${entry}.d.mts`), `export * from './index.js';\n`);
}

await Promise.all([bundleLibraries(), bundleClient(), bundleProvider()]);
await writeFile(join(dist, 'package.json'), '{ "type": "commonjs" }\n');
compileToCommonJs({ root, outDir: dist, bundled: new Map(BUNDLED.map((name) => [name, join(vendor, `${name}.js`)])) });
await Promise.all(ENTRIES.map(writeModuleEntry));
