/** The files of a web page, as web/build.js names them. */

import type { Asset } from "../../board/network.js";

const FILES = Object.freeze([
  Object.freeze({ path: "/index.html", suffix: "html", type: "text/html" }),
  Object.freeze({ path: "/page.js", suffix: "js", type: "text/javascript" }),
  Object.freeze({ path: "/page.css", suffix: "css", type: "text/css" }),
]);

/** `read` is only ever given one of the three names, whatever the path. */
export function pageAsset(page: string, path: string, read: (name: string) => Uint8Array): Asset | undefined {
  const file = FILES.find((it) => it.path === path);
  return file && { type: `${file.type}; charset=utf-8`, gzipped: read(`${page}-${file.suffix}.gz`) };
}
