/** Simulated tills that share a key and cards. What each did to a card is read from the card's memory. */

import { Card } from "#sim/card/card";
import { offlinePartition } from "#offline/flash";
import { Random } from "#sim/random";
import { balanceOn, issueAtDesk, uidOf } from "#sim/credentials";
import { sectorKeys } from "#offline/keys";
import { World } from "#sim/world";
import { readRecords } from "#src/core/events";
import { wipeSector } from "#src/credential/issue";
import { formatUid } from "#src/mifare/uid";
import { Ledger } from "#src/store/index";

const PURSE_SECTOR = 2;
const WHOLE_TAP_MS = 700;
const GAP_MS = 400;

export function recordsOf(world) {
  return [...readRecords(new Ledger(offlinePartition(world.esp32.hardware.flash.ledger)))];
}

export class Tills {
  /** By till: the sum of the changes in card memory while a card lay there. */
  moved = {};
  nowSeconds = Date.UTC(2027, 2, 29, 8) / 1000;
  #cardCount = 0;

  constructor(count, { seed = 1, clocks = true, settings = {} } = {}) {
    this.siteKey = { key: new Random(seed).bytes(16), version: 1 };
    this.clocks = clocks;
    this.worlds = Array.from({ length: count }, (_, i) => {
      const own = { mode: "till", tillId: i + 1, ...settings[i + 1] };
      return new World({ seed: seed * 100 + i, siteKey: this.siteKey, settings: own });
    });
  }

  get ledgers() {
    return this.worlds.map(recordsOf);
  }

  call(till, name, args) {
    const world = this.worlds[till - 1];
    return world.play(world.call(name, args));
  }

  balance(card) {
    return balanceOn(card, this.siteKey, PURSE_SECTOR);
  }

  uid(card) {
    return formatUid(uidOf(card));
  }

  newCard(till = 1) {
    const card = Card.factory(Uint8Array.of(0x1b, 0xec, 0, ++this.#cardCount));
    issueAtDesk(this.#visit(till), this.worlds[till - 1].controller, card);
    return card;
  }

  issueAnew(till, card) {
    const world = this.#visit(till);
    const keys = sectorKeys(this.siteKey, "purse", PURSE_SECTOR).forCard(uidOf(card));
    world.desk.workOn(card, (session) => wipeSector(session, keys));
    issueAtDesk(world, world.controller, card);
  }

  /** `until` is a time in ms, or "intent" or "written" for that instant of the payment. */
  tap(till, card, { until = WHOLE_TAP_MS, powerCut = false } = {}) {
    const world = this.#visit(till);
    const before = this.balance(card);
    const memory = Buffer.from(card.memory);
    const { ledger } = world.controller.unit.storage;
    const { nextSeq } = ledger;
    const reached = { intent: () => ledger.nextSeq > nextSeq, written: () => !memory.equals(card.memory) }[
      until
    ];
    world.reader.put(card);
    if (reached) for (let ms = 0; ms < WHOLE_TAP_MS && !reached(); ms++) world.play(world.pause(1000));
    else world.play(world.pause(until * 1000));
    if (powerCut) world.powerCut();
    world.reader.take(card);
    world.play(world.booted());
    world.play(world.pause(GAP_MS * 1000));
    this.moved[till] = (this.moved[till] ?? 0) + this.balance(card) - before;
  }

  pay(till, kind, amount, card, how) {
    this.call(till, kind, { amount });
    this.tap(till, card, how);
  }

  /** The card has paid, and the till does not know. */
  payUnheard(till, kind, amount, card) {
    this.pay(till, kind, amount, card, { until: "written", powerCut: true });
  }

  /** Each till's world has its own clock, so set it to the site's time before every use. */
  #visit(till) {
    this.nowSeconds += 60;
    if (this.clocks) this.call(till, "setClock", { time: new Date(this.nowSeconds * 1000).toISOString() });
    return this.worlds[till - 1];
  }
}
