import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// A document goes one way, and so do imports: each layer may use only those before it.
const LAYERS = [
  'language',
  'values',
  'catalog',
  'access',
  'plan',
  'dialects',
  'sql',
  'named-queries',
  'database',
  'actions',
  'document',
  'service',
  'gateway',
  'transfer',
  'open-pipeline',
  'typegen',
  'config',
  'init',
  'http',
  'mcp',
  'cli',
];

const LANGUAGE_TABLES = ['keys', 'key-definition', 'operators', 'modifiers', 'aggregates'];

const forbid = (regex, message, options = {}) => ({
  '@typescript-eslint/no-restricted-imports': ['error', { patterns: [{ regex, message, ...options }] }],
});

const DEEPEST_FOLDER = 3;

/** Keeps a layer's files from importing these. The way up to src/ differs with the depth of the file. */
const keepOut = (layer, others, message) =>
  Array.from({ length: DEEPEST_FOLDER + 1 }, (_, depth) => ({
    files: [depth ? `src/${layer}/${'*/'.repeat(depth - 1)}*.{ts,tsx}` : `src/${layer}.ts`],
    rules: forbid(`^${depth ? '\\.\\./'.repeat(depth) : '\\./'}(${others.join('|')})(/|\\.js$)`, message),
  }));

const after = (layer) => [...LAYERS.slice(LAYERS.indexOf(layer) + 1), 'client', 'react-admin', 'studio'];
const ORDER = 'A layer may import only from the layers before it: see docs/code-map.md.';

const layering = [
  ...LAYERS.flatMap((layer) => keepOut(layer, after(layer), ORDER)),
  // A stored document is a document, so the action that runs one goes back to document/.
  { ...keepOut('actions', after('document'), ORDER)[1], files: ['src/actions/named-query.ts'] },
];

export default defineConfig(
  { ignores: ['**/dist', 'coverage', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { 'no-undef': 'off', eqeqeq: 'error', '@typescript-eslint/no-import-type-side-effects': 'error' } },
  {
    files: ['src/**/*.{ts,tsx}', 'bench/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  layering,
  {
    files: ['src/client/**/*.ts'],
    rules: forbid('^(?!\\./)', 'The client runs in browsers: import types only.', { allowTypeImports: true }),
  },
  {
    files: ['src/sheets/**/*.ts'],
    rules: forbid(
      `^node:|^(\\.\\./)+(${LAYERS.slice(1).join('|')})(/|\\.js$)`,
      'The studio shares this code, so it may use language/ alone, and nothing of Node.',
    ),
  },
  {
    files: ['src/react-admin/**/*.ts'],
    rules: forbid('^(?!\\./|\\.\\./client/)', 'The provider runs in browsers: import the client, and types.', {
      allowTypeImports: true,
    }),
  },
  {
    files: ['src/studio/**/*.{ts,tsx}'],
    rules: forbid(
      `^(\\.\\./)+(?!language/(${LANGUAGE_TABLES.join('|')})\\.js$)(${LAYERS.join('|')})(/|\\.js$)`,
      "The studio reaches the server through client/ alone, and shares only the language's tables.",
    ),
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  // These are CommonJS projects.
  {
    files: ['examples/knex-app/**/*.js', 'test/package/projects/{commonjs/*.js,*/*.cjs}'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
