import { beforeAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { Project, ROOT, TARBALL } from './project.js';

const empty = new Project();
const check = (tool: string, ...args: string[]) => empty.run(join(ROOT, 'node_modules/.bin', tool), [TARBALL, ...args]);

beforeAll(() => empty.run('tar', ['xzf', TARBALL]));

test('publint finds nothing wrong', async () => {
  expect((await check('publint', '--strict', '--level', 'warning')).stdout).toContain('All good');
});

test('the types fit the code under node10, node16 and bundler', async () => {
  expect((await check('attw', '--no-definitely-typed')).stdout).toContain('No problems found');
});

// An install would not show this: a package that another one depends on is found as well.
test('the code loads no package that is not declared', async () => {
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(empty.path('package/package.json'), 'utf8'));
  const { metafile } = await build({
    absWorkingDir: empty.path('package'),
    entryPoints: ['dist/**/*.js', 'dist/**/*.mjs'],
    entryNames: '[hash]',
    outdir: 'unused',
    bundle: true,
    external: ['*'],
    platform: 'node',
    write: false,
    metafile: true,
  });
  const packages = Object.values(metafile.inputs)
    .flatMap(({ imports }) => imports.map(({ path }) => path))
    .filter((path) => !/^[.<]/.test(path) && !isBuiltin(path))
    .map((path) => /^(@[^/]+\/)?[^/]+/.exec(path)![0]);
  expect(packages).toEqual(expect.arrayContaining(['knex', 'express', 'prom-client']));
  expect(packages.filter((name) => !(name in dependencies || name in optionalDependencies))).toEqual([]);
});

// Nothing is installed beside the unpacked package, and a file inside it may import it by its name.
test('the react-admin provider and its types need no other package, and share the error class of the client', async () => {
  const program = `
    import { CosmicClientError } from 'cosmicql/client';
    import { createDataProvider } from 'cosmicql/react-admin';
    const provider = createDataProvider({ url: '/', fetch: async () => Response.json({ tables: [] }) });
    provider.getList('task', {}).catch((error) => console.log(error instanceof CosmicClientError && error.code));`;
  for (const extension of ['mts', 'cts']) writeFileSync(empty.path(`package/app.${extension}`), program);
  const flags = ['--strict', '--module', 'node16', '--target', 'es2022', '--skipDefaultLibCheck'];
  await empty.run(join(ROOT, 'node_modules/.bin/tsc'), [...flags, 'package/app.mts', 'package/app.cts']);
  const { metafile } = await build({
    absWorkingDir: empty.path('package'),
    entryPoints: ['app.mts'],
    outfile: 'bundled.js',
    bundle: true,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs)).toEqual(['dist/client/browser.mjs', 'dist/react-admin/browser.mjs', 'app.mts']);
  for (const file of ['app.mjs', 'app.cjs', 'bundled.js'])
    expect((await empty.run('node', [`package/${file}`])).stdout).toBe('unknown_table\n');
});
