import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import test from "ava";
import { MAIN, scratch } from "../support/command.js";

/** Runs before the command, and at its end lists the packages that it loaded on demand. */
const LIST_LOADED = `data:text/javascript,import { createRequire } from "node:module";
  process.on("exit", () => console.log(Object.keys(createRequire(process.argv[1]).cache).join()));`;

const loadsCurve = (...args) =>
  /@noble.curves/.test(execFileSync(process.execPath, ["--import", LIST_LOADED, MAIN, ...args]).toString());

test("the elliptic curve is loaded only by a command that needs it", (t) => {
  t.false(/from "@noble\/curves/.test(readFileSync(MAIN, "utf8")));
  t.false(loadsCurve("--help"));
  t.true(loadsCurve("image", "front", "--site", "test/fixtures/site/v1", "--out", scratch(t)));
});
