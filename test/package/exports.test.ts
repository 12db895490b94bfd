import { expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { Project, ROOT, TARBALL } from './project.js';

const empty = new Project();
const check = (tool: string, ...args: string[]) => empty.run(join(ROOT, 'node_modules/.bin', tool), [TARBALL, ...args]);

test('publint finds nothing wrong', async () => {
  expect((await check('publint', '--strict', '--level', 'warning')).stdout).toContain('All good');
});

test('the types fit the code under node10, node16 and bundler', async () => {
  expect((await check('attw', '--no-definitely-typed')).stdout).toContain('No problems found');
});

// An install would not show this: a package that another one depends on is found as well.
test('the code loads no package that is not declared', async () => {
  await empty.run('tar', ['xzf', TARBALL]);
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
