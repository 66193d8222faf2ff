/**
 * XS gives each instance a slot of RAM for every private method of its class. This turns `#name` into the
 * ordinary method `$name`, which all instances share in ROM. The compiler has already held it to its class.
 */

import ts from "typescript";

/** A subclass is left alone, as its `$name` could override that of its base. @param {ts.ClassLikeDeclaration} owner */
function canShare(owner, member) {
  const isMethod = ts.isMethodDeclaration(member) || ts.isAccessor(member);
  const isStatic = ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static;
  return isMethod && !isStatic && !owner.heritageClauses;
}

/** @param {ts.PrivateIdentifier} name */
function namesSharedMethod(name) {
  for (let node = name.parent; node; node = node.parent) {
    const member = ts.isClassLike(node) && node.members.find((it) => it.name?.text === name.text);
    if (member) return canShare(node, member);
  }
  return false;
}

/** The text keeps its length, so the source map holds. @param {string} code a compiled module */
export function withSharedMethods(code) {
  const characters = code.split("");
  const visit = (node) => {
    if (ts.isPrivateIdentifier(node) && namesSharedMethod(node)) characters[node.getStart()] = "$";
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("module.js", code, ts.ScriptTarget.Latest, true));
  return characters.join("");
}
