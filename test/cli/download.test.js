import test from "ava";
import { decodeCards } from "#desk/client/compact-form";
import { UnitClient } from "#desk/client/unit-client";
import { manyCards } from "../api/support.js";
import { scratch, startUnit, wicket } from "../support/command.js";

test.serial(
  "the desk gets a unit's cards and records over a socket, as the JSON routes give them",
  async (t) => {
    const cwd = scratch(t);
    const { url, env } = await startUnit(t, cwd);
    const client = new UnitClient(url);
    await client.signIn(env.WICKET_PASSWORD);
    const cards = manyCards(100);
    await client.request("PUT", "cards", { cards });
    t.deepEqual(decodeCards(await client.bytes("compact/cards")), cards);
    t.is(await client.bytes("compact/unknown"), undefined);
    const { records } = await client.request("GET", "ledger");
    const { stdout } = await wicket(["ledger", url, "--format", "jsonl"], { cwd, env });
    const lines = stdout.trim().split("\n");
    t.like(lines.map((line) => JSON.parse(line)).slice(0, records.length), records);
  },
);
