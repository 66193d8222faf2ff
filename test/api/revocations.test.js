/** A revocation made at a unit ends only by an act aimed at that card. */

import test from "ava";
import { Site, manyCards, outcome } from "./support.js";

const ALICE = "1BEC07EC";
const MASTER = "A1B2C3D4";
const LIST = [{ uid: ALICE, name: "Alice", enabled: true }];

function open(settings = { trust: "uid" }) {
  const site = Site.open({ settings });
  site.steps(`card alice ${ALICE}`, `card master ${MASTER}`, "card blank 11223344", "enrol alice");
  return site;
}

function withMaster() {
  const site = open();
  site.steps("setup press", "tap master 2s", "setup release", "wait 1s");
  return site;
}

/** The reason that the unit gives for a tap of this card. */
function verdict(site, name) {
  site.events.length = 0;
  site.steps("wait 1s", `tap ${name} 1s`, "wait 1s");
  return site.events.find(({ event }) => event === "access" || event === "check")?.reason;
}

/** Each readies a way in which the list as it is now comes back later. */
const RETURNS = {
  upload: (site) => () => site.ok("PUT", "/api/cards", { cards: LIST }),
  "upload in parts": (site) => () => {
    site.ok("POST", "/api/new-list");
    site.ok("POST", "/api/new-list/cards", { offset: 0, cards: LIST });
    site.ok("POST", "/api/new-list/commit", { count: 1 });
  },
  "empty list": (site) => () => site.ok("PUT", "/api/cards", { cards: [] }),
  restore(site) {
    const backup = site.ok("GET", "/api/backup");
    return () => site.ok("POST", "/api/restore", backup);
  },
  image(site) {
    const { flash } = site.world.esp32.hardware;
    const image = { settings: flash.settings.slice(), cards: flash.cards.slice() };
    return () => {
      site.steps("wait 2s");
      for (const name of Object.keys(image)) flash[name].set(image[name]);
      site.steps("power cut", "wait 2s");
    };
  },
};

for (const [way, ready] of Object.entries(RETURNS)) {
  for (const settings of [{ trust: "uid" }, { trust: "secure" }, { mode: "till" }]) {
    test(`${Object.values(settings)}: a revocation outlasts the next ${way}`, (t) => {
      const site = open(settings);
      const bringBack = ready(site);
      site.steps("revoke alice");
      bringBack();
      t.is(verdict(site, "alice"), "disabled");
      site.steps("power cut");
      t.is(verdict(site, "alice"), "disabled");
      t.false(site.ok("GET", `/api/cards/${ALICE}`).enabled);
      t.false(site.ok("GET", "/api/cards").cards.some(({ enabled }) => enabled));
      t.like(site.ok("GET", "/api/revocations"), { count: 1, uids: [ALICE] });
      t.is(site.ok("GET", "/api/status").cards.revokedHere, 1);
    });
  }

  test(`a revoked master card stays dead after the next ${way}`, (t) => {
    const site = withMaster();
    const bringBack = ready(site);
    site.steps("revoke master");
    bringBack();
    t.deepEqual([verdict(site, "master"), verdict(site, "blank")], ["disabled", "unknown-card"]);
    t.is(verdict(site, "blank"), "unknown-card");
  });
}

test("a master card stays dead if a list disabled it, or its entry is removed, or it is revoked in its wait", (t) => {
  const kills = {
    list(site) {
      site.ok("PUT", "/api/cards", { cards: [{ uid: MASTER, enabled: false }] });
      site.ok("PUT", "/api/cards", { cards: LIST });
    },
    removal(site) {
      site.steps("revoke master");
      site.ok("DELETE", `/api/cards/${MASTER}`);
    },
    wait: (site) => site.steps("tap master", "revoke master"),
  };
  for (const [name, kill] of Object.entries(kills)) {
    const site = withMaster();
    kill(site);
    t.deepEqual([verdict(site, "blank"), verdict(site, "master")], ["unknown-card", "disabled"], name);
  }
});

test("each act aimed at the card ends its revocation for good", (t) => {
  const acts = {
    enabling: (site) => site.ok("PUT", `/api/cards/${ALICE}`, { enabled: true }),
    removing: (site) => site.ok("DELETE", `/api/cards/${ALICE}`),
    ending: (site) => site.ok("DELETE", `/api/revocations/${ALICE}`),
    "the master card": (site) => site.steps("tap master", "tap alice 1s"),
  };
  for (const [name, act] of Object.entries(acts)) {
    const site = withMaster();
    site.steps("revoke alice");
    act(site);
    site.ok("PUT", "/api/cards", { cards: LIST });
    site.steps("power cut");
    t.is(verdict(site, "alice"), "ok", name);
    t.is(outcome(site.request("DELETE", `/api/revocations/${ALICE}`)), "404 not-found");
  }
});

test("renaming, enrolling and a change of mode do not end a revocation", (t) => {
  const site = open();
  site.ok("PUT", `/api/cards/${ALICE}`, { enabled: false });
  site.ok("PUT", `/api/cards/${ALICE}`, { name: "Lost" });
  site.ok("PUT", "/api/cards", { cards: [] });
  site.ok("POST", "/api/enrolment", {});
  t.is(verdict(site, "alice"), "disabled");
  site.steps("cancel", "mode till", "mode door");
  t.is(verdict(site, "alice"), "disabled");
});

test("a card that only a list disabled follows the next list, even if it was renamed at the unit", (t) => {
  const site = open();
  site.ok("PUT", "/api/cards", { cards: [{ uid: ALICE, enabled: false }] });
  site.ok("PUT", `/api/cards/${ALICE}`, { name: "Away", enabled: false });
  site.ok("PUT", "/api/cards", { cards: LIST });
  t.is(verdict(site, "alice"), "ok");
});

test("a card can be revoked while a list is arriving, which then does not bring it back", (t) => {
  const site = open();
  site.ok("POST", "/api/new-list");
  site.ok("POST", "/api/new-list/cards", { offset: 0, cards: LIST });
  site.ok("POST", `/api/cards/${ALICE}/revoke`);
  t.is(verdict(site, "alice"), "disabled");
  site.ok("POST", "/api/new-list/commit", { count: 1 });
  t.is(verdict(site, "alice"), "disabled");
});

test("wherever the power is cut, a revocation either stays or has left no trace", (t) => {
  const recorded = (site) => site.events.some(({ action }) => action === "card-revoked");
  const revoking = () => {
    const site = open();
    site.begin("POST", `/api/cards/${ALICE}/revoke`);
    return site;
  };
  let wholeMs = 0;
  for (const site = revoking(); !recorded(site); wholeMs++) site.pass(1);

  const outcomes = new Set();
  for (let ms = wholeMs - 10; ms <= wholeMs; ms += 0.25) {
    const site = revoking();
    site.pass(ms);
    site.steps("power cut", "wait 2s");
    const { enabled } = site.call("getCard", { uid: ALICE });
    t.false(enabled && recorded(site));
    site.ok("PUT", "/api/cards", { cards: LIST });
    t.is(site.call("getCard", { uid: ALICE }).enabled, enabled, `${ms} ms`);
    outcomes.add(enabled);
  }
  t.is(outcomes.size, 2);
});

test("all revocations come in pages, and past the limit the list still disables a card and health says so", (t) => {
  const site = open();
  const { capacity } = site.ok("GET", "/api/revocations");
  t.is(capacity, 1160);
  const uids = manyCards(capacity).map(({ uid }) => uid);
  for (const uid of uids) site.call("revokeCard", { uid });
  site.steps("revoke alice", "power cut");
  t.is(verdict(site, "alice"), "disabled");
  t.regex(site.ok("GET", "/api/health").problems.join(), /no more revocations can be kept/);

  const paged = [];
  let after;
  do {
    const page = site.call("listRevocations", { after });
    paged.push(...page.uids);
    after = page.next;
  } while (after);
  t.deepEqual(paged.sort(), uids);
});
