import { expect, test } from '@jest/globals';
import { join } from 'node:path';
import ts from 'typescript';

const PROGRAM = `
  import { combineDataProviders, type DataProvider, withLifecycleCallbacks } from 'react-admin';
  import { createDataProvider } from '../../src/react-admin/index.js';

  const provider = createDataProvider({ url: '/api' });
  provider satisfies DataProvider;
  provider satisfies DataProvider<'post' | 'tag'>;
  combineDataProviders(() => provider);
  withLifecycleCallbacks(provider, []).restoreOne({ id: 'post:1' });
  (await provider.getOne<{ id: number; title: string }>('post', { id: 1 })).data.title satisfies string;
  // @ts-expect-error It takes an id.
  provider.getOne('post', {});
  // @ts-expect-error This fails only if react-admin's types were found.
  ({ ...provider, getList: async () => ({ rows: [] }) }) satisfies DataProvider;`;

test("the provider is assignable to react-admin's DataProvider", () => {
  const path = join(import.meta.dirname, 'program.ts');
  const options: ts.CompilerOptions = {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    types: [],
    // It passes on these types from its core. Reading Material's as well would take several times as long.
    paths: { 'react-admin': [join(import.meta.dirname, '../../node_modules/ra-core')] },
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === path ? PROGRAM : readFile(name));
  const program = ts.createProgram([path], options, host);
  const faults = [...program.getSyntacticDiagnostics(), ...program.getSemanticDiagnostics(program.getSourceFile(path))];
  expect(program.getRootFileNames().map((name) => program.getSourceFile(name)?.text)).toEqual([PROGRAM]);
  expect(ts.formatDiagnostics(faults, host)).toBe('');
});
