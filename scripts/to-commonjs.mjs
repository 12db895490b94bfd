// Compiles the ES modules of src/ to CommonJS, file for file, with their declarations.
import { dirname, join, relative, sep } from 'node:path';
import ts from 'typescript';

const { factory } = ts;
const name = (text) => factory.createIdentifier(text);
const call = (callee, ...values) => factory.createCallExpression(callee, undefined, values);
const member = (object, key) => factory.createPropertyAccessExpression(object, key);

// The compiler turns each import() into a lazy require. One that must stay goes by this name until that is done.
const KEPT_IMPORT = '__keptImport';

// As in an ES module, a program that runs out of work while it still waits ends with status 13. The compiler prints a
// name as it is, so this text can stand for one.
const FINAL_AWAIT = `((promise) => {
    const fail = () => (process.exitCode ??= 13);
    process.once('beforeExit', fail);
    return promise.finally(() => process.off('beforeExit', fail));
})`;

function fileUrl() {
  const url = call(name('require'), factory.createStringLiteral('node:url'));
  return member(call(member(url, 'pathToFileURL'), name('__filename')), 'href');
}

const IMPORT_META = { url: fileUrl, dirname: () => name('__dirname'), filename: () => name('__filename') };

const isImportMeta = (node) => ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword;
const metaKeyOf = (node) =>
  node && ts.isPropertyAccessExpression(node) && isImportMeta(node.expression) ? node.name.text : undefined;
const isCallOf = (node, callee) => ts.isCallExpression(node) && node.expression.text === callee;
const isLazyImport = (node) => ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
const isOwnRequire = (node) => node && isCallOf(node, 'createRequire') && metaKeyOf(node.arguments[0]) === 'url';
const endsWithAwait = (node, file) =>
  node === file.statements.at(-1) && ts.isExpressionStatement(node) && ts.isAwaitExpression(node.expression);

/** A transformer from a function that answers a node's replacement, or nothing to look inside it. */
const replacing = (replace) => (context) => (file) => {
  const visit = (node) => replace(node, file, visit) ?? ts.visitEachChild(node, visit, context);
  return ts.visitEachChild(file, visit, context);
};

const withoutModuleSyntax = replacing((node, file, visit) => {
  // A plain require is one that bundlers and jest can follow.
  if (isOwnRequire(node)) return name('require');
  if (Object.hasOwn(IMPORT_META, metaKeyOf(node))) return IMPORT_META[metaKeyOf(node)]();
  if (isImportMeta(node)) throw new Error(`${file.fileName} uses a part of import.meta that CommonJS lacks.`);
  // A computed name is that of a user's file, which may be an ES module.
  if (isLazyImport(node) && !ts.isStringLiteral(node.arguments[0]))
    return call(name(KEPT_IMPORT), ...node.arguments.map(visit));
  // A program may end with an await, since nothing waits for it.
  if (endsWithAwait(node, file))
    return factory.updateExpressionStatement(node, call(name(FINAL_AWAIT), visit(node.expression.expression)));
});

const withKeptImports = replacing((node) =>
  ts.isIdentifier(node) && node.text === KEPT_IMPORT ? factory.createToken(ts.SyntaxKind.ImportKeyword) : undefined,
);

/** `bundled` maps the names of packages to the files that stand in for them. Types are not checked here. */
export function compileToCommonJs({ root, outDir, bundled }) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, root, {
    module: ts.ModuleKind.CommonJS,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    verbatimModuleSyntax: false,
    isolatedModules: true,
    noCheck: true,
    noEmit: false,
    outDir,
  });

  const withBundled = replacing((node, file) => {
    const standIn = isCallOf(node, 'require') && bundled.get(node.arguments[0].text);
    if (!standIn) return undefined;
    const folder = dirname(join(outDir, relative(options.rootDir, file.fileName)));
    const path = relative(folder, standIn).replaceAll(sep, '/');
    return call(name('require'), factory.createStringLiteral(path.startsWith('.') ? path : `./${path}`));
  });

  const program = ts.createProgram(fileNames, options);
  const { diagnostics } = program.emit(undefined, undefined, undefined, false, {
    before: [withoutModuleSyntax],
    after: [withKeptImports, withBundled],
  });
  const faults = [...program.getSyntacticDiagnostics(), ...diagnostics];
  if (faults.length) throw new Error(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
}
