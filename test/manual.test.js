/** Holds README.md and docs/ together, and to the command, the settings and the records. */

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { posix } from "node:path";
import test from "ava";
import { DEFAULT_SETTINGS } from "#src/core/settings";
import { ALARMS, OUTCOMES, REASONS } from "#src/model/records";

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

/** Those of `names` that none of these reference pages gives in backticks. */
function missingFrom(pages, names) {
  const text = pages.map((page) => proseOf(`docs/reference/${page}.md`)).join("\n");
  return names.filter((name) => !text.includes(`\`${name}\``));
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

test("the reference lists every setting and every value of the build's config", (t) => {
  const { config, platforms } = JSON.parse(readFileSync("manifest.json", "utf8"));
  const names = Object.keys({ ...DEFAULT_SETTINGS, ...config, ...platforms.esp32.config });
  t.true(names.includes("relayPin"));
  t.deepEqual(missingFrom(["settings"], names), []);
});

test("the reference lists every outcome, reason and alarm", (t) => {
  t.deepEqual(missingFrom(["door", "payments"], [...OUTCOMES, ...REASONS, ...ALARMS]), []);
});

test("every picture is shown on some page", (t) => {
  const shown = ["README.md", ...DOCS].flatMap(linksOf).map(({ file }) => file);
  t.deepEqual(
    readdirSync("docs/images").filter((name) => !shown.includes(`docs/images/${name}`)),
    [],
  );
});
