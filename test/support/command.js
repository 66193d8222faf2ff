import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { ownChild } from "./child.js";

export const MAIN = fileURLToPath(new URL("../../dist/cli/bin/wicket.js", import.meta.url));

/** A folder with these files, removed after the test. */
export function scratch(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "wicket-"));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return folder;
}

export function jsonLines(text) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

export async function wicket(args, { cwd, env, input = "" } = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"])
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  child.stdin.on("error", () => {}).end(input);
  const [code] = await once(child, "close");
  return {
    code,
    ...output,
    events: () => jsonLines(output.stdout),
  };
}

/** A command that keeps running, with `--json`. It is ended after the test. */
export function startWicket(t, args) {
  const child = spawn(process.execPath, [MAIN, ...args, "--json"]);
  const end = ownChild(t, child);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    said: once(child.stderr, "data"),
    type: (steps) => child.stdin.write(`${steps.replaceAll(";", "\n")}\n`),
    async next(name) {
      for (;;) {
        const { value, done } = await lines.next();
        if (done) throw new Error(`wicket ${args[0]} ended before a ${name} event`);
        if (JSON.parse(value).event === name) return JSON.parse(value);
      }
    },
    end,
  };
}

/** Serves a simulated unit, and gives its address and password. */
export async function startUnit(t, cwd, ...args) {
  const child = spawn(process.execPath, [MAIN, "sim", "--listen", "127.0.0.1:0", ...args], {
    cwd,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const end = ownChild(t, child);
  const said = String((await once(child.stderr, "data"))[0]);
  return {
    url: /listening on (\S+)/.exec(said)[1],
    env: { WICKET_PASSWORD: /^password: (.+)$/m.exec(said)?.[1] },
    stop: () => end(),
  };
}
