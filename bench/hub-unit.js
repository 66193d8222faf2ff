/**
 * A light stand-in for a unit that the hub has claimed. It speaks the signed protocol as the firmware does, and
 * answers at once. Of its cards it keeps only the fingerprints, and it checks no ticket.
 */

import { randomBytes } from "node:crypto";
import mqtt from "mqtt";
import { UNIT_READS } from "#desk/fleet/index";
import { openSigned, signerOf } from "#desk/fleet/signers";
import { describeRecord } from "#src/core/events";
import { fingerprintOf } from "#src/net/mqtt/hub-operations";
import { formatInstant } from "#src/time/dates";
import { recordsOf } from "./hub-site.js";

/** As many records as a unit sends before it waits for the broker. */
const UNCONFIRMED = 8;
/** A replay that goes further back makes the ledger anew from its start, which takes far longer than at a unit. */
const RECORDS_KEPT = 64;
const FINGERPRINTS_PER_PAGE = 32;
const randomId = () => randomBytes(8).toString("hex").toUpperCase();

export class StandIn {
  ledger = { id: randomId(), lastSeq: 0, acknowledgedSeq: 0, checksDigest: true };
  /** Fingerprints, ascending. */
  cards = [];
  #unit;
  #signers;
  #client;
  #connection;
  #states = 0;
  #revision = 0;
  #newCards;
  #products = [];
  #recordsEndAt = Date.now() / 1000;
  #records;
  #madeSeq = 0;
  #kept = [];
  #sentSeq = 0;
  #unconfirmed = 0;

  constructor(unit) {
    this.#unit = unit;
    this.#signers = Object.fromEntries(
      ["request", "reply", "state", "record"].map((use) => [use, signerOf(unit.key, use)]),
    );
  }

  /** A till is done only once the hub has acknowledged its payments. */
  get hasDelivered() {
    const { lastSeq, acknowledgedSeq } = this.ledger;
    const isSent = this.#sentSeq === lastSeq && this.#unconfirmed === 0;
    return isSent && (this.#unit.kind === "door" || acknowledgedSeq === lastSeq);
  }

  async connect(port) {
    const { user: username, password, clientId } = this.#unit;
    const account = { host: "127.0.0.1", port, username, password, clientId };
    const patience = { keepalive: 0, connectTimeout: 600_000, reconnectPeriod: 0 };
    this.#client = await mqtt.connectAsync({ ...account, ...patience }, undefined, false);
    this.#client.stream.setNoDelay(true);
    this.#connection = randomId();
    this.#client.on("message", (topic, payload) => {
      if (topic === this.#topic("replay")) this.#replay(JSON.parse(payload).after);
      else if (topic === this.#topic("request")) this.#serve(openSigned(this.#signers.request, payload));
    });
    await this.#client.subscribeAsync(UNIT_READS.map((kind) => this.#topic(kind)));
    this.#client.publish(this.#topic("availability"), "online", { retain: true });
  }

  disconnect() {
    return this.#client?.endAsync(true);
  }

  /** Sends a ledger of so many records, as after a long time away. */
  deliver(count) {
    this.ledger.lastSeq = count;
    this.#sendState();
    this.#sendRecords();
  }

  #replay(after) {
    this.#sentSeq = Math.min(this.#sentSeq, after);
    this.#sendRecords();
  }

  #recordAt(seq) {
    if (!this.#records || seq <= this.#madeSeq - RECORDS_KEPT) {
      this.#records = recordsOf(this.#unit, this.ledger.lastSeq, this.#recordsEndAt);
      this.#madeSeq = 0;
    }
    while (this.#madeSeq < seq) this.#kept[++this.#madeSeq % RECORDS_KEPT] = this.#records.next().value;
    return this.#kept[seq % RECORDS_KEPT];
  }

  /** Each goes out twice, signed and unsigned. */
  #sendRecords() {
    while (this.#unconfirmed < UNCONFIRMED && this.#sentSeq < this.ledger.lastSeq) {
      const record = describeRecord(this.#recordAt(this.#sentSeq + 1));
      Object.assign(record, { ledger: this.ledger.id, after: this.#sentSeq++ });
      const text = this.#signers.record.sign(record);
      this.#unconfirmed++;
      this.#client.publish(this.#topic("signed-ledger"), text);
      this.#client.publish(this.#topic("ledger"), text.slice(text.indexOf("{")), { qos: 1 }, (error) => {
        this.#unconfirmed--;
        if (!error) this.#sendRecords();
      });
    }
  }

  #serve(request) {
    // The word "hurry" is not signed.
    if (!request) return;
    const { id, operation, args } = request;
    const result = operation && this.#operations[operation](args);
    const reply = { id, connection: this.#connection, states: this.#states, ticket: randomId(), result };
    this.#client.publish(this.#topic("reply"), this.#signers.reply.sign(reply));
    if (!operation || operation === "acknowledgeExport") this.#sendState();
  }

  #operations = {
    getStatus: () => ({ time: formatInstant(Math.floor(Date.now() / 1000)), cards: null }),
    setClock: () => undefined,
    getHealth: () => ({ problems: [] }),
    getSchedules: () => ({ schedules: [], holidays: [] }),
    putSchedule: () => undefined,
    getSettings: () => this.#unit.settings,
    getProducts: () => ({ products: this.#products }),
    setProducts: ({ products }) => void (this.#products = products),
    listRevocations: () => ({ uids: [] }),
    acknowledgeExport: ({ seq }) => void (this.ledger.acknowledgedSeq = seq),
    abortList: () => undefined,
    beginList: () => void (this.#newCards = []),
    addToList: ({ offset, cards }) =>
      void this.#newCards.splice(offset, Infinity, ...cards.map(fingerprintOf)),
    commitList: () => void this.#replaceCards(this.#newCards),
    changeCards: ({ put, remove }) => {
      const uids = [...remove, ...put.map(({ uid }) => uid)];
      const kept = this.cards.filter((it) => !uids.includes(it.slice(0, 8)));
      const step = this.#replaceCards([...kept, ...put.map(fingerprintOf)].sort());
      return { ...step, count: uids.length, refused: [], compacting: false };
    },
    readFingerprints: ({ after = "" }) => {
      const first = this.cards.findLastIndex((it) => it.slice(0, 8) <= after) + 1;
      const end = first + FINGERPRINTS_PER_PAGE;
      const page = { cards: this.cards.slice(first, end).join(""), more: end < this.cards.length };
      return { from: this.#listVersion, to: this.#listVersion, ...page };
    },
  };

  #replaceCards(cards) {
    const from = this.#listVersion;
    this.cards = cards;
    this.#revision++;
    return { from, to: this.#listVersion };
  }

  get #listVersion() {
    return `${this.ledger.id}.${this.#revision}`;
  }

  #sendState() {
    // prettier-ignore
    const state = {
      mode: this.#unit.kind, locked: true, open: false, lockdown: false, alarms: [], reader: "up", ticket: null,
      ledger: this.ledger, list: null, hub: true,
    };
    const numbers = { number: ++this.#states, listVersion: this.#listVersion, revocations: 0 };
    const signed = this.#signers.state.sign({ connection: this.#connection, ...numbers, state });
    this.#client.publish(this.#topic("state"), JSON.stringify(state), { retain: true });
    this.#client.publish(this.#topic("signed-state"), signed);
  }

  #topic(kind) {
    return `wicket/units/${this.#unit.user}/${kind}`;
  }
}
