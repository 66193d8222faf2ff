/** Bundles each page into three compressed files in dist/web, named as src/net/http/page.ts expects. */

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Gives the output's files: a script that imports style sheets makes two. */
async function bundle(path) {
  const { outputFiles } = await build({
    entryPoints: [here(path)],
    bundle: true,
    minify: true,
    format: "esm",
    target: ["chrome100", "firefox100", "safari15.4"],
    charset: "utf8",
    outdir: "unwritten",
    write: false,
  });
  return outputFiles.map((file) => file.contents);
}

/** A file that has not changed keeps its date, so the firmware is not linked again. */
function store(name, contents) {
  const path = here(`../dist/web/${name}.gz`);
  const gzipped = gzipSync(contents, { level: 9 });
  if (!existsSync(path) || !gzipped.equals(readFileSync(path))) writeFileSync(path, gzipped);
}

mkdirSync(here("../dist/web"), { recursive: true });
for (const [page, main] of Object.entries({ admin: "main.ts", bench: "main.ts", hub: "main.tsx" })) {
  const [script, importedStyle] = await bundle(`${page}/${main}`);
  store(`${page}-html`, readFileSync(here(`${page}/index.html`), "utf8").replace(/\n\s+/g, "\n"));
  store(`${page}-js`, script);
  store(`${page}-css`, importedStyle ?? (await bundle(`${page}/style.css`))[0]);
}
