/** Bundles the compiled command in parts, so that each of its commands starts with a few files of its own. */

import { rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { renderHelpPages } from "#cli/help-pages";
import { programFor } from "#cli/program";

const inDist = (path) => fileURLToPath(new URL(`../dist/cli/${path}`, import.meta.url));
const options = { bundle: true, packages: "external", platform: "node" };

for (const folder of ["bin", "parts"]) rmSync(inDist(folder), { recursive: true, force: true });

await build({
  ...options,
  entryPoints: [inDist("run-command.js")],
  // Two folders below dist/, like the modules that find the pages and the demonstration by relative path.
  outdir: inDist("parts"),
  splitting: true,
  format: "esm",
});

const helpPages = JSON.stringify(Object.entries(renderHelpPages(await programFor([]))));
const toParts = () => ({ path: "../parts/run-command.js", external: true });

// The entry is CommonJS, as Node's loader for ES modules takes longer to start than help takes to print.
await build({
  ...options,
  entryPoints: [inDist("main.js")],
  outfile: inDist("bin/wicket.js"),
  define: { HELP_PAGES: JSON.stringify(helpPages) },
  plugins: [{ name: "parts", setup: ({ onResolve }) => onResolve({ filter: /run-command/ }, toParts) }],
  format: "cjs",
});
writeFileSync(inDist("bin/package.json"), '{ "type": "commonjs" }\n');
