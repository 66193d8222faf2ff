import { createCipheriv } from "node:crypto";
import test from "ava";
import { aes, aesCbc } from "#offline/aes";
import { hashPassword } from "#src/auth/hashing";
import { Throttle } from "#src/auth/throttle";
import { PASSWORD, Site, outcome } from "./support.js";

function withPasswords(options) {
  const site = Site.open(options);
  site.call("setPassword", { role: "admin", password: PASSWORD });
  site.call("setPassword", { role: "cashier", password: "at the counter" });
  return site;
}

const statusWith = (site, token) => site.request("GET", "/api/status", undefined, { token }).status;

test("the hash is PBKDF2 with AES-CMAC-PRF-128, in slices", (t) => {
  // The key for "0123456789abcdef" is itself, and each round after the first is the CMAC of one whole block.
  const password = "0123456789abcdef";
  const encrypt = (block) =>
    BigInt(
      `0x${createCipheriv("aes-128-ecb", password, null).update(block.toString(16).padStart(32, "0"), "hex", "hex")}`,
    );
  const double = (block) => BigInt.asUintN(128, (block << 1n) ^ (block >> 127n ? 0x87n : 0n));
  const subkey = double(encrypt(0n));
  let block = encrypt(encrypt(0n) ^ (0x0000000180n << 88n) ^ double(subkey));
  let expected = block;
  for (let rounds = 2; rounds <= 255; rounds++) {
    expected ^= block = encrypt(block ^ subkey);
    if (rounds % 63 > 3) continue;
    for (const cbc of [aesCbc, undefined]) {
      const job = hashPassword(aes, password, new Uint8Array(16), rounds, cbc);
      let step;
      let slices = 0;
      while (!(step = job.next()).done) slices++;
      t.is(BigInt(`0x${Buffer.from(step.value).toString("hex")}`), expected);
      t.is(slices, Math.ceil((rounds - 1) / 126));
    }
  }
});

test("there is no default password: the first needs three presses of the button, and a restart undoes them", (t) => {
  const site = new Site();
  const setUp = (password = PASSWORD) => outcome(site.signIn(password, { setup: true }));
  t.is(outcome(site.signIn("")), "401 no-password");
  t.is(setUp(), "403 setup-closed");
  site.pressSetup(3, 1600);
  site.steps("wait 3s", "setup press", "wait 4s", "setup release");
  t.is(setUp(), "403 setup-closed");
  site.pressSetup();
  site.steps("power cut");
  t.is(setUp(), "403 setup-closed");
  site.pressSetup();
  t.is(setUp("short"), "400 invalid");
  t.is(setUp(), "200");
  t.is(setUp("a second one"), "403 setup-closed");
  t.is(site.signIn(PASSWORD).json.role, "admin");
});

test("a forgotten password is replaced only with the button held", (t) => {
  const site = withPasswords();
  const { token } = site.signIn(PASSWORD).json;
  site.pressSetup();
  t.is(outcome(site.signIn("a neighbour's", { setup: true })), "403 hold-button");
  const kept = site.call("createToken", { name: "kept", role: "admin" }).token;
  site.steps("setup press");
  t.is(outcome(site.signIn("at the counter", { setup: true })), "409 same-password");
  t.is(outcome(site.signIn("the new one", { setup: true })), "200");
  t.deepEqual([statusWith(site, token), statusWith(site, kept)], [401, 401]);
  t.is(outcome(site.signIn(PASSWORD)), "401 wrong-password");
});

test("the password tells the role, so the two cannot be the same", (t) => {
  const site = withPasswords();
  const cashier = site.signIn("at the counter").json;
  t.is(cashier.role, "cashier");
  t.is(outcome(site.signIn("at the counter", { role: "admin" })), "401 wrong-password");
  t.is(outcome(site.request("PUT", "/api/passwords/cashier", { password: PASSWORD })), "409 same-password");
  t.false("master" in site.ok("GET", "/api/status", undefined, cashier).door);
  t.deepEqual(site.ok("GET", "/api/events", undefined, cashier).events, []);
  site.ok("DELETE", "/api/passwords/cashier");
  t.is(statusWith(site, cashier.token), 401);
});

test("a session ends at sign-out, at a power cut and when left unused; a token only when revoked", (t) => {
  const site = withPasswords({ firstTick: 2 ** 31 - 3_600_000 });
  const [first, second] = [1, 2].map(() => site.signIn(PASSWORD).json.token);
  site.ok("DELETE", "/api/session", undefined, { token: first });
  t.deepEqual([statusWith(site, first), statusWith(site, second)], [401, 200]);
  site.steps("wait 13h");
  t.is(statusWith(site, second), 401);
  const third = site.signIn(PASSWORD).json.token;
  const waiting = site.begin("GET", `/api/events?wait=20&after=${site.ok("GET", "/api/events").next}`);
  site.steps("wait 200ms", "power cut");
  t.true(waiting.closed);
  t.deepEqual([statusWith(site, third), statusWith(site, site.token)], [401, 200]);
  site.ok("DELETE", "/api/tokens/test");
  site.steps("power cut");
  t.is(statusWith(site, site.token), 401);
});

test("guessing is slowed, in parallel too, and only for the guesser", (t) => {
  const site = withPasswords();
  const guess = () => site.begin("POST", "/api/session", { password: "guess", role: "admin" });
  const outcomes = Array.from({ length: 6 }, guess).map((client) => outcome(site.replyTo(client)));
  t.deepEqual(outcomes.sort(), [...Array(5).fill("401 wrong-password"), "429 slow-down"]);
  site.pass(2000);
  t.is(site.signIn("at the counter").status, 200);
  t.is(site.signIn("guess", { role: "admin" }).status, 401);
  const { status, headers } = site.signIn(PASSWORD);
  t.is(status, 429);
  t.true(Number(headers["retry-after"]) > 0);
  t.is(site.signIn(PASSWORD, {}, { address: "192.0.2.21" }).status, 200);
});

test("a new address for each guess gives a guesser under 50 tries in the first minute", (t) => {
  let nowMs = 0;
  const throttle = new Throttle({ ticks: () => nowMs, create: () => ({ start() {} }) });
  let tries = 0;
  for (; nowMs < 60_000; nowMs += 100) {
    try {
      throttle.charge(`address ${nowMs}`);
      tries++;
    } catch (error) {
      t.is(error.status, 429);
    }
  }
  t.true(tries < 50, `${tries}`);
});

test("no secret is returned or logged, and passwords and tokens are not in flash", (t) => {
  const site = withPasswords();
  const session = site.signIn(PASSWORD).json.token;
  const key = "C0FFEE".padEnd(32, "5");
  const replies = [
    site.request("PUT", "/api/keys", { version: 1, door: key, purse: "short" }),
    site.request("PUT", "/api/keys", { version: 1, door: key }),
    site.request("PATCH", "/api/network", { ssid: "home", password: "wifi secret" }),
    site.request("POST", "/api/session", `{"password":"${PASSWORD}\n"}`),
    ...["access", "network", "settings", "backup", "ledger", "events", "status"].map((path) =>
      site.request("GET", `/api/${path}`),
    ),
  ];
  const said = JSON.stringify([replies.map((reply) => reply.json), site.events]);
  const flash = Buffer.concat(Object.values(site.world.esp32.hardware.flash));
  for (const secret of [PASSWORD, session, site.token])
    t.false(said.includes(secret) || flash.includes(secret));
  t.notRegex(said, /c0ffee|wifi secret|"hash"|"salt"/i);
});

test("other sites and foreign Host names are refused, with a valid token too", (t) => {
  const site = Site.open();
  site.ok("PATCH", "/api/network", { hostName: "Door.example" });
  const ask = (headers) => outcome(site.request("GET", "/api/status", undefined, { headers }));
  for (const Host of ["localhost:8080", "10.0.0.1", "[::1]:80", "door.EXAMPLE."])
    t.is(ask({ Host, Origin: `http://${Host}`, "Sec-Fetch-Site": "same-origin" }), "200", Host);
  for (const Host of [
    "other.example",
    "10.0.0.1.other.example",
    "localhost.other.example",
    "door.example@x",
    ":80",
  ])
    t.is(ask({ Host }), "403 foreign-host", Host);
  for (const Origin of ["http://other.example", "null", "http://192.0.2.10:81"])
    t.is(ask({ Origin }), "403 cross-site", Origin);
  t.is(ask({ "Sec-Fetch-Site": "same-site" }), "403 cross-site");
  t.is(ask({ Host: undefined }), "400 invalid");
  t.is(outcome(site.signIn(PASSWORD, {}, { headers: { Origin: "http://other.example" } })), "403 cross-site");
});
