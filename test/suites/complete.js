// Test files run in a few suites, since a process for each would double the time. Any one also runs alone.
import { readFileSync, readdirSync } from "node:fs";
import test from "ava";

test("each test file is in exactly one suite", (t) => {
  const files = readdirSync("test", { recursive: true })
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".test.js") && !path.includes("node_modules"));
  const imported = readdirSync("test/suites").flatMap((suite) =>
    Array.from(
      readFileSync(`test/suites/${suite}`, "utf8").matchAll(/^import "\.\.\/(.+)";$/gm),
      ([, path]) => path,
    ),
  );
  t.deepEqual(imported.sort(), files.sort());
});
