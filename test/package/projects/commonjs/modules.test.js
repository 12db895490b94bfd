// Jest can require no ES module, and much of the package is loaded only on first use.
const { readdirSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { dependencies, optionalDependencies } = require('cosmicql/package.json');

/** A jest test has no use for the studio, the commands and the programs that they start. */
const NOT_FOR_A_LIBRARY = /^(studio|cli)\/|\/main\.js$/;

test('every module of the library can be required', () => {
  const dist = dirname(require.resolve('cosmicql'));
  const files = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.js'));
  expect(files).toContain('vendor/jose.js');
  for (const file of files) if (!NOT_FOR_A_LIBRARY.test(file)) require(join(dist, file));
});

const packages = Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !name.startsWith('@types'));

test.each(packages)('%s can be required', (name) => {
  expect(require(name)).toBeDefined();
});
