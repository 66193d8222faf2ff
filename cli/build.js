/** Bundles the compiled command into one file, which starts in a third of the time that its 300 modules take. */

import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const inDist = (path) => fileURLToPath(new URL(`../dist/${path}`, import.meta.url));

await build({
  entryPoints: [inDist("cli/main.js")],
  // Two folders below dist/, like the modules that find the pages and the demonstration by relative path.
  outfile: inDist("cli/bin/wicket.js"),
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
