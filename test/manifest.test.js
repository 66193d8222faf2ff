/** Holds the Moddable manifests and src/ together, with no SDK. */

import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import ts from "typescript";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const FIRMWARE = join(ROOT, "manifest.json");
const DRIVER = join(ROOT, "src/platform/driver/manifest.json");

const isSource = (name) => name.endsWith(".ts") && !name.endsWith(".d.ts");
const isOurs = (path) => !path.startsWith("$(");

/** Each of our manifests that applies, and its part for the platform, with the folder it lies in. */
function* sectionsOf(path, platform) {
  const manifest = JSON.parse(readFileSync(path, "utf8"));
  const folder = dirname(path);
  for (const section of [manifest, manifest.platforms?.[platform] ?? {}]) {
    for (const include of [section.include ?? []].flat().filter(isOurs))
      yield* sectionsOf(resolve(folder, include), platform);
    yield { ...section, folder };
  }
}

/** A wildcard is not recursive. */
function filesMatching(pattern) {
  if (!pattern.endsWith("*")) return [`${pattern}.ts`];
  return readdirSync(dirname(pattern))
    .filter(isSource)
    .map((name) => join(dirname(pattern), name));
}

/** @returns {Map<string, string>} the file of each module, by its name on XS */
function modulesOf(path, platform) {
  const found = new Map();
  for (const { modules = {}, folder } of sectionsOf(path, platform)) {
    for (const [target, patterns] of Object.entries(modules)) {
      const files = [patterns]
        .flat()
        .filter(isOurs)
        .flatMap((it) => filesMatching(resolve(folder, it)));
      for (const file of files) found.set(target.replace("*", basename(file, ".ts")), file);
    }
  }
  return found;
}

/** The imports of our own modules that XS would not find. */
function brokenImports(modules) {
  return [...modules].flatMap(([name, file]) =>
    ts
      .preProcessFile(readFileSync(file, "utf8"))
      .importedFiles.map(({ fileName }) =>
        fileName.startsWith(".") ? posix.join(posix.dirname(name), fileName).replace(/\.js$/, "") : fileName,
      )
      .filter((target) => target.startsWith("wicket/") && !modules.has(target))
      .map((target) => `${name} imports ${target}`),
  );
}

const BUILDS = {
  "the ESP32": modulesOf(FIRMWARE, "esp32"),
  "the desktop": modulesOf(FIRMWARE, "lin"),
  "the driver alone": modulesOf(DRIVER, "lin"),
};

test("every file of src/ is in a manifest: a new folder needs a line in src/manifest.json", (t) => {
  const built = new Set(Object.values(BUILDS).flatMap((modules) => [...modules.values()]));
  const sources = readdirSync(join(ROOT, "src"), { recursive: true }).filter(isSource);
  const left = sources.filter((name) => !built.has(join(ROOT, "src", name)));
  t.deepEqual(left, []);
});

for (const [name, modules] of Object.entries(BUILDS)) {
  test(`the manifest for ${name} has every module that its modules import`, (t) => {
    t.deepEqual(brokenImports(modules), []);
  });
}

test("a missing module is noticed", (t) => {
  const modules = new Map(BUILDS["the driver alone"]);
  modules.delete("wicket/reader/link");
  t.deepEqual(brokenImports(modules), ["wicket/reader/driver imports wicket/reader/link"]);
});

test("each preload names one module, since a wildcard there skips TypeScript", (t) => {
  for (const [path, platform] of [
    [FIRMWARE, "esp32"],
    [FIRMWARE, "lin"],
    [DRIVER, "lin"],
  ]) {
    const modules = modulesOf(path, platform);
    const preloads = [...sectionsOf(path, platform)].flatMap(({ preload = [] }) => preload);
    for (const name of preloads.filter((it) => it.startsWith("wicket/"))) t.true(modules.has(name), name);
  }
});
