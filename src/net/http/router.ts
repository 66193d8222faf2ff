/** From a method and a path to an operation and its arguments. */

import type { Fields } from "../../core/events.js";
import { ApiError, invalid, notFound } from "../../operations/errors.js";
import type { Operation, Operations } from "../../operations/operation.js";

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalid("the path is not percent-encoded UTF-8");
  }
}

/** A template has at most one `{name}`. Gives what stands in its place: "" if there is none. */
function match(template: string, path: string): string | undefined {
  const at = template.indexOf("{");
  if (at < 0) return template === path ? "" : undefined;
  const tail = template.slice(template.indexOf("}") + 1);
  if (!path.startsWith(template.slice(0, at)) || !path.endsWith(tail)) return undefined;
  const value = path.slice(at, path.length - tail.length);
  return value && !value.includes("/") ? value : undefined;
}

export function wrongMethod(allowed: string): ApiError {
  return new ApiError(405, "wrong-method", `this path takes ${allowed}`, `allow: ${allowed}`);
}

export function findOperation(operations: Operations, method: string, path: string): Operation {
  const all = Object.values(operations);
  // Every request comes this way, so the cheap tests go first.
  for (let i = 0; i < all.length; i++) {
    const it = all[i];
    if (it.method === method && (it.path === path || (it.path.includes("{") && match(it.path, path))))
      return it;
  }
  const matching = all.filter((it) => match(it.path, path) !== undefined);
  throw matching.length > 0
    ? wrongMethod(matching.map((it) => it.method).join(", "))
    : notFound("there is no such operation");
}

/** What is not of its type is left as text, for the operation to refuse in its own words. */
function typed(text: string, type: string): unknown {
  if (type === "integer" && /^-?\d{1,15}$/.test(text)) return Number(text);
  return type === "boolean" && (text === "true" || text === "false") ? text === "true" : text;
}

export function argumentsOf(
  { path: template, query: types = {} }: Operation,
  path: string,
  query: string,
): Fields {
  const args: Fields = {};
  const value = match(template, path);
  if (value) args[template.slice(template.indexOf("{") + 1, template.indexOf("}"))] = decode(value);
  const names = Object.keys(types);
  for (const pair of query.split("&")) {
    if (!pair) continue;
    const [name] = pair.split("=", 1);
    if (!names.includes(name))
      throw invalid(
        `there is no parameter "${name.slice(0, 40)}"${names.length > 0 ? `; use ${names.join(", ")}` : ""}`,
      );
    if (args[name] !== undefined) throw invalid(`give ${name} once`);
    args[name] = typed(decode(pair.slice(name.length + 1).replaceAll("+", " ")), types[name]);
  }
  return args;
}
