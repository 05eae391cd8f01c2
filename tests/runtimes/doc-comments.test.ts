import { relative } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { ENTRIES } from "../../scripts/build/manifest.js";
import { user } from "./installed.js";

/** Every export, and every member of a type that an export leads to, with whether it has a doc comment. */
function publicNames() {
  const dist = user.file("node_modules/gitbale/dist");
  const entries = ENTRIES.map((entry) => `${dist}/${entry}.d.ts`);
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = entries.flatMap((path) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))),
  );
  const reached = new Set(exported.map(target));
  const names = new Map();
  const note = (node, name, symbol) => {
    const place = `${relative(dist, node.getSourceFile().fileName).replace(".d.ts", ".ts")}: ${name}`;
    names.set(place, symbol.getDocumentationComment(checker).length > 0);
  };
  for (const symbol of reached) note(symbol.declarations[0], symbol.name, symbol);
  for (const symbol of reached) {
    const visit = (node) => {
      if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) return;
      if (
        (ts.isClassLike(node.parent) || ts.isInterfaceDeclaration(node.parent)) &&
        node.parent.members.includes(node)
      ) {
        if (node.name && !ts.isPrivateIdentifier(node.name))
          note(node, `${symbol.name}.${node.name.getText()}`, checker.getSymbolAtLocation(node.name));
      }
      const name = ts.isTypeReferenceNode(node)
        ? node.typeName
        : ts.isExpressionWithTypeArguments(node) && node.expression;
      const used = name && checker.getSymbolAtLocation(name);
      if (used && target(used).declarations?.[0].getSourceFile().fileName.startsWith(dist)) reached.add(target(used));
      ts.forEachChild(node, visit);
    };
    for (const declaration of symbol.declarations) visit(declaration);
  }
  return names;
}

it("has a doc comment on every public name", () => {
  const names = publicNames();
  expect([...names.keys()]).toContainEqual(expect.stringMatching(/Options\.retries$/));
  expect([...names].flatMap(([name, isDocumented]) => (isDocumented ? [] : name)).sort()).toEqual([]);
});
