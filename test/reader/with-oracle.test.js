import test from "ava";
import { decodeValueBlock, encodeValueBlock, factoryKey } from "#src/mifare/index";
import { Reader } from "#src/reader/index";
import { Card } from "#sim/card/card";
import { Desk } from "#sim/desk";
import { Random } from "#sim/random";
import { bytes, settle } from "../support/peer.js";

const UID = bytes("1B EC 07 EC");

for (const [model, leds] of Object.entries({ rs232: "green,off", usb: "green,red", mf6201st: "low,high" })) {
  test(`all 25 commands work on the simulated ${model} reader, within every time limit`, async (t) => {
    const desk = new Desk(new Random(1), { model, buzzerBlocks: true });
    const events = [];
    desk.reader.onEvent = (event) => events.push(event);
    desk.reader.put(Card.factory(UID));
    const reader = new Reader({ serial: desk.uart.options, timers: desk.processor.timers, model });
    const valueOf = async (block) => decodeValueBlock(await reader.read(block)).value;

    async function tour() {
      await t.throwsAsync(reader.request(), { code: "no-card" });
      await reader.loadKey("A", 1, factoryKey());
      await reader.config();
      t.is(await reader.request(), 4);
      t.deepEqual(await reader.anticoll(), UID);
      t.deepEqual(await reader.anticoll2(), UID);
      t.is(await reader.select(UID), 8);
      await reader.authentication("A", 1);
      await reader.authentication2("A", 2, 1);
      await reader.authKey("A", 1, factoryKey());
      for (const block of [4, 5]) await reader.write(block, encodeValueBlock({ value: 100, address: 4 }));
      await reader.increment(4, 50);
      await reader.transfer(4);
      await reader.decrement(4, 20);
      await reader.transfer(4);
      await reader.restore(4);
      await reader.transfer(5);
      await reader.value("decrement", 4, 200);
      t.deepEqual([await valueOf(4), await valueOf(5)], [-70, 130]);
      t.true(await reader.checkWrite(UID, "A", 6, new Uint8Array(16)));
      t.false(await reader.checkWrite(UID, "A", 5, new Uint8Array(16)));
      await reader.halt();
      await t.throwsAsync(reader.request("idle"), { code: "no-card" });
      await reader.reset(255);
      await reader.clearLedBit();
      await reader.setLedBit();
      await reader.buzzer({ onMs: 300, offMs: 300, count: 3 });
      t.is(await reader.request("idle"), 4);
      await reader.writeE2(0x40, bytes("02 03 06 15"));
      t.deepEqual((await reader.readE2(0x30, 20)).slice(16), bytes("02 03 06 15"));
      await reader.standby();
    }
    t.is(await settle(desk.timeline, tour()), undefined);
    const of = (kind) => events.filter((event) => event.kind === kind);
    t.is(new Set(of("exchange").map(({ code }) => code)).size, 25);
    t.is(
      of("led")
        .map(({ state }) => state)
        .join(),
      leds,
    );
    t.deepEqual([...of("violation"), ...of("bad-frame")], []);
  });
}
