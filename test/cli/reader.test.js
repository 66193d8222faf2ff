import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import test from "ava";
import { programFor } from "#cli/program";
import { readDump } from "#desk/dumps/index";
import { scratchFolder } from "../desk/dumps/support.js";
import { DATA, filledCard } from "../desk/reader/support.js";
import { MAIN, wicket } from "../support/command.js";
import { skippedTest } from "../support/skip.js";

const onPty = process.platform === "win32" ? skippedTest(test, "it needs a POSIX system") : test.serial;

async function commandTree() {
  const silence = (command) => command.configureOutput({ outputError() {} }).commands.forEach(silence);
  const program = await programFor([]);
  silence(program);
  return program;
}

onPty("a card is changed and dumped through a pseudo-terminal", async (t) => {
  const path = scratchFolder(t);
  const card = filledCard({}, "mini");
  writeFileSync(path("card.bin"), card.memory);
  const reader = spawn(
    process.execPath,
    [MAIN, "reader-sim", "--strict", "--pty", path("tty"), "--card", path("card.bin")],
    {
      stdio: ["pipe", "ignore", "pipe"],
    },
  );
  const exited = once(reader, "exit");
  try {
    await once(reader.stderr, "data");
    const onCard = (...args) => wicket(["card", ...args, "--port", path("tty"), "--wait", "60"]);
    t.like(await onCard("uid"), { code: 0, stdout: "1BEC07EC\n", stderr: "" });
    t.like(await onCard("value", "5", "--set", "-7"), { code: 0, stdout: "-7\n" });
    const refused = await onCard("read", "4", "--key", "A0A1A2A3A4A5");
    t.like(refused, { code: 1, stdout: "" });
    t.regex(refused.stderr, /^error: wrong key[^\n]+\n$/);
    t.like(JSON.parse((await onCard("dump", path("out.nfc"), "--json")).stdout), {
      size: "mini",
      complete: true,
    });
    card.block(5).set(Buffer.from("F9FFFFFF06000000F9FFFFFF05FA05FA", "hex"));
    t.deepEqual(readDump(path("out.nfc")).dump.bytes, card.memory);
  } finally {
    reader.kill();
    await exited;
  }
});

test("wrong input is refused before the port is opened", async (t) => {
  const path = scratchFolder(t);
  const parse = async (...args) =>
    (await commandTree()).parseAsync([...args, "--port", path("none")], { from: "user" });
  const wrong = [
    ["card", "read", "64"],
    ["card", "read", "4", "--key", "FFFF"],
    ["card", "uid", "--wait", "forever"],
    ["card", "write", "0", DATA],
    ["card", "value", "7"],
    ["card", "value", "5", "--add", "1", "--set", "2"],
    ["card", "value", "5", "--subtract", "-1"],
    ["card", "dump", path("out.pdf")],
    ["card", "dump", path("no-folder/out.nfc")],
    ["card", "restore", path("none.nfc")],
    ["card", "issue", "--site", path()],
    ["reader", "config", "read"],
    ["doctor", "--sector", "0"],
  ];
  for (const args of wrong) {
    const { name } = await t.throwsAsync(parse(...args));
    t.regex(name, /^(InputError|CommanderError)$/, args.join(" "));
  }
  await t.throwsAsync(parse("card", "read", "4"), { name: "Error", message: /^cannot open/ });
});
