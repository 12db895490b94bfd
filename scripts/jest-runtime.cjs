// Jest gives each test file fresh copies of all modules, and by itself it would compile each of them anew too. This
// runtime compiles a module once for each worker. The module still runs afresh for each file, so no state is shared.
// It replaces two private methods of jest-runtime. Without `runtime` in jest.config.js, the tests are only slower.
/* eslint-disable @typescript-eslint/no-require-imports -- Jest requires this file. */
const { join } = require('node:path');
const { runInContext, Script } = require('node:vm');
const { default: Runtime } = require('jest-runtime');

const SOURCE = join(__dirname, '../src/');

/** No test replaces these, as fake timers do `Date`. */
const BUILT_INS =
  'Array, BigInt, Buffer, Error, JSON, Map, Math, Number, Object, Promise, Reflect, Set, String, Symbol';

const compiled = new Map();
/** A worker runs one test file at a time. */
let running;

function toScript(code, filename, parameters) {
  try {
    return new Script(`(function (${parameters}) {\n${code}\n})`, {
      filename,
      lineOffset: -1,
      importModuleDynamically: (specifier, _, attributes) =>
        running.executor.dynamicImport(specifier, filename, running.context, attributes),
    });
  } catch {
    // Jest then compiles it, and knows what to make of the error.
    return undefined;
  }
}

module.exports = class extends Runtime {
  constructor(config, environment, ...rest) {
    super(config, environment, ...rest);
    const { executor, _resolution: resolution } = this;
    const context = environment.getVmContext();
    running = { executor, context };

    // Each use of a property of the sandbox's global object goes through a proxy. That of a constant does not.
    runInContext(`const { ${BUILT_INS} } = globalThis;`, context);

    // A compiled ES module belongs to one sandbox. So the source runs as CommonJS, as it does in the package.
    const isModule = resolution.shouldLoadAsEsm.bind(resolution);
    resolution.shouldLoadAsEsm = (path) => !path.startsWith(SOURCE) && isModule(path);

    const compile = executor.compile.bind(executor);
    executor.compile = (code, filename) => {
      if (compiled.get(filename)?.code !== code)
        compiled.set(filename, { code, script: toScript(code, filename, executor.injectedModuleParameters) });
      return compiled.get(filename).script?.runInContext(context) ?? compile(code, filename);
    };
  }

  // The compiler is huge, and the tests share no objects with it but their results. So one copy serves the worker.
  requireModuleOrMock(from, name) {
    return name === 'typescript' ? require('typescript') : super.requireModuleOrMock(from, name);
  }
};
