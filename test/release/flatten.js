// Writes the package's built declarations as one text: what the entry points reach, a declaration to a line.
import { join } from "node:path";
import ts from "typescript";
import { isHidden, resolveAlias } from "./compare.js";
import { ENTRY_POINTS, MANIFEST, ROOT } from "./package.js";

/** Exported for `instanceof`. Their constructors take what no user can get. */
const SEALED = ["DataList", "DataObject"];

const { factory } = ts;
const printer = ts.createPrinter({ removeComments: true });
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

/** `values` has the names that each entry point exports at run time. */
export function flatten(values) {
  const pathOf = (specifier) => join(ROOT, MANIFEST.exports[specifier.replace("pienza", ".")].types);
  const program = ts.createProgram(Object.values(ENTRY_POINTS).map(pathOf), {
    module: ts.ModuleKind.NodeNext,
    types: ["node"],
  });
  const checker = program.getTypeChecker();
  const isOurs = (file) =>
    !program.isSourceFileFromExternalLibrary(file) && !program.isSourceFileDefaultLibrary(file);
  const statementsOf = (symbol) =>
    (symbol.declarations ?? [])
      .map(statementOf)
      .filter((node) => ts.isSourceFile(node.parent ?? node) && isOurs(node.getSourceFile()));

  const imports = new Set();
  const names = new Map();
  function nameOf(symbol, wanted = symbol.name) {
    if (!names.has(symbol)) {
      const taken = [...names.values()].filter((name) => name.split("$")[0] === wanted).length;
      names.set(symbol, taken === 0 ? wanted : `${wanted}$${taken}`);
    }
    return names.get(symbol);
  }

  function rename(node) {
    const symbol = checker.getSymbolAtLocation(node);
    if (symbol === undefined) return node;
    const target = resolveAlias(checker, symbol);
    if (statementsOf(target).length > 0) return factory.createIdentifier(nameOf(target));
    const from = ts.findAncestor(symbol.declarations?.[0], ts.isImportDeclaration);
    if (from) imports.add(from.getText());
    return node;
  }

  function visit(node) {
    if (ts.isIdentifier(node)) return rename(node);
    if (node.kind === ts.SyntaxKind.ExportKeyword) return undefined;
    if (ts.isObjectBindingPattern(node))
      return factory.createIdentifier(`_${node.parent.parent.parameters.indexOf(node.parent)}`);
    if (ts.isImportTypeNode(node)) {
      const module = checker.getSymbolAtLocation(node.argument.literal);
      if (statementsOf(module).length === 0) return node;
      const name = node.qualifier ? rename(node.qualifier) : nameOf(module, "Module");
      if (node.isTypeOf)
        return factory.createTypeQueryNode(node.qualifier ? name : factory.createIdentifier(name));
      return factory.createTypeReferenceNode(name, ts.visitNodes(node.typeArguments, visit));
    }
    if (ts.isConstructorDeclaration(node)) {
      const { text } = node.parent.name;
      if (isHidden(node) || SEALED.includes(text) || !Object.values(values).flat().includes(text))
        return factory.createConstructorDeclaration(
          [factory.createModifier(ts.SyntaxKind.PrivateKeyword)],
          [],
        );
    } else if (ts.isClassElement(node) && isHidden(node)) return undefined;
    return ts.visitEachChild(node, visit, undefined);
  }

  function print(symbol, node) {
    if (!ts.isSourceFile(node))
      return printer.printNode(ts.EmitHint.Unspecified, visit(node), node.parent).replace(/\s+/g, " ");
    const exported = checker
      .getExportsOfModule(symbol)
      .map((each) => [nameOf(resolveAlias(checker, each)), each.name])
      .map(([local, name]) => (local === name ? name : `${local} as ${name}`));
    return `export declare namespace ${nameOf(symbol)} { export { ${exported.sort().join(", ")} }; }`;
  }

  for (const [name, specifier] of Object.entries(ENTRY_POINTS)) {
    const file = program.getSourceFile(pathOf(specifier));
    if (file === undefined) throw new Error(`${specifier} has no declarations. Run "npm run build" first.`);
    nameOf(checker.getSymbolAtLocation(file), name);
  }
  const lines = [];
  // Printing a declaration adds those that it names.
  for (const symbol of names.keys()) lines.push(...statementsOf(symbol).map((node) => print(symbol, node)));
  return `${[...imports, ...lines].join("\n")}\n`;
}
