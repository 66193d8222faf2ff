import { existsSync, lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { Card } from "#sim/card/card";
import { openReader } from "#sim/node/index";
import { LinkError } from "#src/reader/index";
import { scratch, startWicket, wicket } from "../support/command.js";
import { bytes } from "../support/peer.js";

/** The driver shares this process with other tests, which can hold it up past the reader's 45 ms. */
async function withRetries(command, tries = 20) {
  try {
    return await command();
  } catch (error) {
    if (!(error instanceof LinkError) || tries === 1) throw error;
    return withRetries(command, tries - 1);
  }
}

test("sim keeps its flash and cards in a folder, even when it is killed", async (t) => {
  const data = join(scratch(t), "door");
  const first = startWicket(t, ["sim", "--data", data]);
  first.type("card alice 1BEC07EC; enrol alice; status");
  await first.next("status");
  t.regex((await wicket(["sim", "--data", data])).stderr, /in use by process/);
  await first.end("SIGKILL");

  const second = await wicket(["sim", "--data", data, "--json"], {
    input: "tap bob\ntap alice 400ms\nledger\n",
  });
  t.is(second.code, 2);
  t.regex(second.stderr, /^error: line 1: there is no card "bob"/);
  const records = second.events().filter(({ event }) => event === "record");
  t.deepEqual(
    records.map(({ type, reason }) => reason ?? type),
    ["boot", "admin", "boot", "ok"],
  );
});

test("sim leaves a folder whose files it cannot use as it is", async (t) => {
  const data = scratch(t, { "ledger.bin": "short" });
  t.is((await wicket(["sim", "--data", data])).code, 2);
  t.is(readFileSync(join(data, "ledger.bin"), "utf8"), "short");
});

test("sim --port drives reader-sim over a pseudo-terminal, and a card opens the door", async (t) => {
  const folder = scratch(t, { "fob.mfd": Card.factory(bytes("0D0A1113")).memory });
  const pty = join(folder, "reader");
  const reader = startWicket(t, ["reader-sim", "--pty", pty, "--card", join(folder, "fob.mfd"), "--strict"]);
  await reader.said;
  const sim = startWicket(t, ["sim", "--port", pty]);
  t.like(await sim.next("access"), { uid: "0D0A1113", reason: "unknown-card" });
  sim.type("trust uid; card fob 0D0A1113; enrol fob; status");
  await sim.next("status");
  // On a busy machine either process may miss a time limit, and with it a tap.
  reader.type("take fob; wait 600ms; tap fob 2s;".repeat(20));
  // The fob may have opened the door before the status came, and then the relay's next move is to lock.
  const moved = await sim.next("relay");
  t.like(moved.on ? moved : await sim.next("relay"), { on: true });
  t.deepEqual(await sim.end("SIGTERM"), [0, null]);

  const driver = await openReader(pty);
  await withRetries(() => driver.config());
  t.is((await withRetries(() => driver.readE2(0, 20))).length, 20);
  driver.close();
  t.deepEqual(await reader.end("SIGTERM"), [0, null]);
  t.is(lstatSync(pty, { throwIfNoEntry: false }), undefined);
});

test("a port that is not there, or a link in a file's place, gets one line", async (t) => {
  const cwd = scratch(t, { precious: "data" });
  const [port, link] = await Promise.all([
    wicket(["sim", "--port", "nothing", "--data", "new"], { cwd }),
    wicket(["reader-sim", "--pty", "precious"], { cwd }),
  ]);
  t.like(port, {
    code: 1,
    stderr: 'error: cannot open nothing: there is no such device; "wicket ports" lists them\n',
  });
  t.like(link, { code: 2, stderr: "error: precious exists and is no link; choose another path\n" });
  t.false(existsSync(join(cwd, "new")));
});
