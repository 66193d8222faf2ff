import test from "ava";
import { renderHelpPages } from "#cli/help-pages";
import { programFor } from "#cli/program";
import { wicket } from "../support/command.js";

const allPages = async () => renderHelpPages(await programFor([]));

test("each command is the same when it is loaded alone, and brings few others", async (t) => {
  const pages = await allPages();
  for (const name of Object.keys(pages).filter((it) => it !== "" && it !== "card")) {
    const alone = await programFor(name.split(" "));
    t.is(alone.commands.length, 1, name);
    t.is(renderHelpPages(alone)[name], pages[name], name);
  }
});

test("the help that the build has rendered is the command's own", async (t) => {
  for (const words of [[], ["card", "read"]]) {
    const { code, stdout } = await wicket([...words, "--help"]);
    t.is(code, 0);
    t.is(stdout, (await wicket([...words, "--help", "unrendered"])).stdout);
    t.regex(stdout, /^Usage: wicket/);
  }
});

test("a misspelt command is answered with the nearest", async (t) => {
  t.regex((await wicket(["card", "raed"])).stderr, /Did you mean read\?/);
  t.like(await wicket(["constructor"]), { code: 2, stdout: "" });
});

test("every command's help has an example", async (t) => {
  for (const [name, page] of Object.entries(await allPages()))
    t.regex(page, new RegExp(`Examples?:\\n(.*\\n)*.*wicket ${name}`), name);
});
