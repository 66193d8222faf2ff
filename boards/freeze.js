/**
 * XS keeps a pointer in RAM for each preloaded object that is not frozen, and looks at it on every access.
 * This freezes all that a module declares at its top, so state there belongs in a `let`.
 */

import ts from "typescript";

/** @param {ts.Statement} statement @returns {string[]} */
function constantsOf(statement) {
  if (ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement))
    return statement.name ? [statement.name.text] : [];
  if (!ts.isVariableStatement(statement) || !(statement.declarationList.flags & ts.NodeFlags.Const))
    return [];
  return statement.declarationList.declarations.flatMap(({ name }) =>
    ts.isIdentifier(name) ? name.text : [],
  );
}

/** It only adds lines at the end, so the source map holds. @param {string} code a compiled module */
export function withFrozenConstants(code) {
  const names = ts
    .createSourceFile("module.js", code, ts.ScriptTarget.Latest)
    .statements.flatMap(constantsOf);
  // The second argument is XS's own, and makes it deep.
  return [code, ...names.map((name) => `Object.freeze(${name}, true);`)].join("\n");
}
