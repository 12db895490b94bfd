import { availableParallelism } from 'node:os';

/** Published as ES modules alone. The source runs as CommonJS, so for it they are compiled too. */
const MODULES_ONLY = '(jose|p-limit|uuid|yocto-queue)';

export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: ['<rootDir>/test/browser/', '<rootDir>/test/faults/', '<rootDir>/test/package/'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: {
    [`\\.ts$|/node_modules/${MODULES_ONLY}/`]: [
      '@swc/jest',
      { jsc: { target: 'es2023' }, module: { ignoreDynamic: true } },
    ],
  },
  transformIgnorePatterns: [`/node_modules/(?!${MODULES_ONLY}/)`],
  runtime: '<rootDir>/scripts/jest-runtime.cjs',
  setupFiles: ['<rootDir>/scripts/optimise-later.js'],
  globalTeardown: '<rootDir>/test/support/report-databases.js',
  // Jest would leave one core idle, which on two cores doubles the time. The cap bounds memory and connections.
  maxWorkers: Math.min(availableParallelism(), 8),
  // Jest never frees the ES modules of a finished test file, so a worker is replaced once it has grown.
  workerIdleMemoryLimit: '700MB',
  // A worker with a large heap needs more than the default half second to exit.
  workerGracefulExitTimeout: 5000,
  testTimeout: 60_000,
};
