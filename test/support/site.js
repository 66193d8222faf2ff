import { runLines } from "#sim/scenario/scenario";
import { World } from "#sim/world";

export const ALICE = "1BEC07EC";
export const BOB = "9A00D612";

/** A world with two factory cards, steered by scenario lines. */
export class Site {
  constructor(options = {}, files = {}) {
    this.files = files;
    this.world = new World(options);
    this.events = [];
    this.world.listen((event) => this.events.push(event));
    this.play(`card alice ${ALICE}; card bob ${BOB}`);
  }

  /** Runs steps, which ";" may separate, and gives the events that they caused. */
  play(steps) {
    const first = this.events.length;
    this.world.play(runLines(this.world, steps.replaceAll(";", "\n"), this.files, false));
    return new Events(this.events.slice(first));
  }

  call(name, args) {
    return this.world.play(this.world.call(name, args));
  }

  card(name) {
    return this.world.cards.get(name);
  }

  get flash() {
    return this.world.esp32.hardware.flash;
  }

  get records() {
    return this.play("ledger").of("record");
  }

  balance(name) {
    return this.play(`show ${name}`).of("balance")[0].balance;
  }
}

class Events {
  constructor(all) {
    this.all = all;
  }

  of(name) {
    return this.all.filter(({ event }) => event === name);
  }

  get reasons() {
    return this.of("access").map(({ reason }) => reason);
  }

  get relay() {
    return this.of("relay").map(({ on }) => on);
  }

  /** How long the relay was on, the first time; to 10 ms, as timers count whole ticks. */
  get unlockMs() {
    const [on, off] = this.of("relay");
    return 10 * Math.round((off.ms - on.ms) / 10);
  }

  get alarms() {
    return this.of("alarm").map(({ kind, active }) => `${kind} ${active ? "on" : "off"}`);
  }

  get payments() {
    return this.of("payment").map(({ kind, outcome, reason }) =>
      [kind, outcome, reason].filter(Boolean).join(" "),
    );
  }

  get signals() {
    return this.of("signal").map(({ pattern }) => pattern);
  }
}

/** A door at which alice is enrolled and bob is a stranger. */
export function door(trust = "uid", options = {}) {
  const site = new Site({ ...options, settings: { trust, ...options.settings } });
  site.play("enrol alice");
  return site;
}

/** A till at which alice has `balance` and bob's card is blank. */
export function till(balance = 1000, options = {}) {
  const site = new Site({ ...options, settings: { mode: "till", ...options.settings } });
  site.play(`enrol alice; topup ${balance}; tap alice 500ms; wait 500ms`);
  return site;
}

/** Another unit of the same site, at which the same cards can be tapped. */
export function neighbour(site, settings) {
  const other = new Site({ siteKey: site.world.siteKey, settings });
  for (const [name, card] of site.world.cards) other.world.cards.set(name, card);
  return other;
}

/** Makes the next `count` commands with this code run, and their replies vanish. */
export function loseReplies(reader, code, count = 1) {
  reader.intercept = (command) => (command.code === code && count-- > 0 ? { loseReply: true } : undefined);
}

/** Flips the same bits in the block number or data of the next Write to `block`, in a way that passes the checksum. */
export function garbleWrite(reader, block, places = [3, 6], mask = 0x08) {
  reader.intercept = ({ code, data }) => {
    if (code !== WRITE || data[0] !== block) return;
    reader.intercept = undefined;
    for (const place of places) data[place] ^= mask;
  };
}

export const READ = 0x46;
export const WRITE = 0x47;
