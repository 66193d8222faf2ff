/** Holds README.md and docs/ together, and to the command. */

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { posix } from "node:path";
import test from "ava";

const DOCS = readdirSync("docs", { recursive: true })
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

const proseOf = (page) => readFileSync(page, "utf8").replace(/^```[^]*?^```/gm, "");

function linksOf(page) {
  return Array.from(proseOf(page).matchAll(/\]\(([^)]+)\)|src="([^"]+)"/g), ([, link, src]) => link ?? src)
    .filter((link) => !/^\w+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split("#");
      return { link, anchor, file: path ? posix.join(posix.dirname(page), path) : page };
    });
}

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  return Array.from(proseOf(page).matchAll(/^#+ (.+)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function commandsUnder(...words) {
  const help = execFileSync(process.execPath, ["dist/cli/bin/wicket.js", ...words, "--help"], {
    encoding: "utf8",
  });
  const [, listing] = /^Commands:\n([^]*?)\n\n/m.exec(help);
  return Array.from(listing.matchAll(/^ {2}(?!help )([\w-]+)/gm), ([, name]) => [...words, name].join(" "));
}

test("every link and anchor of the manual leads somewhere", (t) => {
  const dead = ["README.md", ...DOCS].flatMap((page) =>
    linksOf(page)
      .filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)))
      .map(({ link }) => `${page}: ${link}`),
  );
  t.deepEqual(dead, []);
});

test("the README links to every page", (t) => {
  const linked = linksOf("README.md").map(({ file }) => file);
  t.deepEqual(
    DOCS.filter((page) => !linked.includes(page)),
    [],
  );
});

test("the manual lists every command", (t) => {
  const manual = proseOf("docs/reference/commands.md");
  const commands = [...commandsUnder(), ...commandsUnder("card"), ...commandsUnder("list")];
  t.true(commands.includes("card issue"));
  t.deepEqual(
    commands.filter((command) => !new RegExp(`\`${command}[ \`]`).test(manual)),
    [],
  );
});
