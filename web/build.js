/** Bundles each page into three compressed files in dist/web, named as src/net/http/page.ts expects. */

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

async function bundle(path) {
  const { outputFiles } = await build({
    entryPoints: [here(path)],
    bundle: true,
    minify: true,
    format: "esm",
    target: ["chrome100", "firefox100", "safari15.4"],
    charset: "utf8",
    write: false,
  });
  return outputFiles[0].contents;
}

/** A file that has not changed keeps its date, so the firmware is not linked again. */
function store(name, contents) {
  const path = here(`../dist/web/${name}.gz`);
  const gzipped = gzipSync(contents, { level: 9 });
  if (!existsSync(path) || !gzipped.equals(readFileSync(path))) writeFileSync(path, gzipped);
}

mkdirSync(here("../dist/web"), { recursive: true });
for (const page of ["admin", "bench"]) {
  store(`${page}-html`, readFileSync(here(`${page}/index.html`), "utf8").replace(/\n\s+/g, "\n"));
  store(`${page}-js`, await bundle(`${page}/main.ts`));
  store(`${page}-css`, await bundle(`${page}/style.css`));
}
