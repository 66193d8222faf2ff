/** Builds an ESP32's image, and holds it to its partition table. The SDK's makefile does not. */

import { readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { checkEstimate, describeEstimate, estimateImage, grouped } from "./estimate.js";
import { folderOf, linkModules, make, run } from "./mcconfig.js";
import { readPartitions, slotBytes } from "./partitions.js";

/** @typedef {import("./mcconfig.js").Build & { layout?: string }} Build `layout` is the one that was asked for */

const LAYOUTS = ["4mb", "8mb", "16mb"];
const IMAGE_MAGIC = 0xe9;

/** @param {Build} build */
const projectOf = (build) => join(folderOf(build, "tmp"), "xsProj-esp32");

/** @param {Build} build */
const tableOf = (build) => join(projectOf(build), "partitions.csv");

/** A unit takes an update by the layout that the image names, so the name must be true. @param {Build} build */
function checkLayout(build) {
  const config = readFileSync(join(folderOf(build, "tmp"), "mc.config.js"), "utf8");
  const named = /^\t"layout": "?(.*?)"?,$/m.exec(config)?.[1];
  if (build.layout && named !== build.layout)
    throw new Error(
      `this board needs the layout ${build.layout}: include boards/${build.layout}/flash.json last`,
    );
  // Another app's manifest may use none of ours.
  if (named === undefined) return;
  const ours = fileURLToPath(new URL(`partitions-${named}.csv`, import.meta.url));
  if (!LAYOUTS.includes(named) || !isDeepStrictEqual(readPartitions(tableOf(build)), readPartitions(ours)))
    throw new Error(
      `config layout is ${named}, but the partition table is not; leave both to boards/SIZE/flash.json`,
    );
}

/** @param {string} path @param {number} slot bytes */
function checkImage(path, slot) {
  if (!statSync(path, { throwIfNoEntry: false }))
    throw new Error("ESP-IDF made no image; see its errors above");
  const image = readFileSync(path);
  if (image[0] !== IMAGE_MAGIC) throw new Error("what ESP-IDF made is no ESP32 image; see its errors above");
  if (image.length > slot)
    throw new Error(`the image has ${grouped(image.length)} bytes, and its slot only ${grouped(slot)}`);
}

/** The makefile ignores the status of idf.py. After a good build, a second one has nothing to do. @param {Build} build */
function confirmIdfBuild(build) {
  const script = 'command -v idf.py >/dev/null || . "$IDF_PATH/export.sh"; cd "$0" && idf.py -n build';
  try {
    run("bash", ["-c", script, projectOf(build)], build);
  } catch (cause) {
    throw new Error("idf.py build failed; see its errors above", { cause });
  }
}

/** @param {Build} build @returns {string} the image's path. A build that fails leaves nothing there. */
export function buildImage(build) {
  const image = join(folderOf(build, "bin"), "xs_esp32.bin");
  // ESP-IDF makes the image again only when it has had to link.
  const earlier = ["bin", "elf"].map((kind) => join(projectOf(build), "build", `xs_esp32.${kind}`));
  for (const path of [image, ...earlier]) rmSync(path, { force: true });
  try {
    make(build);
    checkLayout(build);
    checkImage(image, slotBytes(tableOf(build)));
    confirmIdfBuild(build);
  } catch (error) {
    rmSync(image, { force: true });
    throw error;
  }
  return image;
}

/** Links the modules and shows the image's estimate. @param {Build} build @returns {string} the path of mc.xs.c */
export function checkModules(build) {
  linkModules(build);
  checkLayout(build);
  const folder = folderOf(build, "tmp");
  const [parts, slot] = [estimateImage(folder), slotBytes(tableOf(build))];
  if (!build.quiet) console.error(describeEstimate(parts, slot));
  checkEstimate(parts, slot);
  return join(folder, "mc.xs.c");
}
