/** The API on XS, behind the SDK's own HTTP server. */

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { aes } from "#offline/aes";
import { hashPassword } from "#src/auth/hashing";
import { RAM } from "#src/board/ram";
import { fromHex } from "#src/bytes";
import { runAtOnce } from "#src/steps";
import { PASSWORD, manyCards, outcome, parseReply } from "../../api/support.js";
import { eventually } from "../../mqtt/loopback.js";
import { bootWithNetwork, launchWithNetwork, port } from "../support/network.js";

async function send(token, method, path, body, more) {
  const headers = { "content-type": "application/json", authorization: `Bearer ${token}` };
  const options = { method, headers, body: JSON.stringify(body), ...more };
  const response = await fetch(`http://127.0.0.1:${port}/api/${path}`, options);
  return { status: response.status, json: await response.json() };
}

function raw(text) {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    const socket = connect(port, "127.0.0.1").on("error", reject);
    socket.on("close", () => resolve(parseReply(bytes)));
    socket.on(
      "data",
      (more) => parseReply((bytes = Buffer.concat([bytes, more]))).complete && socket.destroy(),
    );
    socket.write(text);
  });
}

/** The SDK's CBC must give the hash that is stored in older flash, and by `wicket sim`. */
function assertHashedAsOnNode(rig) {
  const flash = readFileSync(join(rig.folder, "data/settings.bin"), "latin1");
  const { salt, rounds, hash } = JSON.parse(flash.match(/\{"role":"admin"[^}]*\}/)[0]);
  const expected = runAtOnce(hashPassword(aes, PASSWORD, fromHex(salt), rounds));
  assert.deepEqual(fromHex(hash), expected);
}

export default {
  async "a password signs in, lists stream both ways, and a tap comes as an event"(rig) {
    const unit = await bootWithNetwork(rig);
    await unit.call("setPassword", { role: "admin", password: PASSWORD });
    assert.equal(outcome(await send("", "POST", "session", { password: "a guess" })), "401 wrong-password");
    assertHashedAsOnNode(rig);
    const { token } = (await send("", "POST", "session", { password: PASSWORD })).json;
    const ok = async (...request) => {
      const { status, json } = await send(token, ...request);
      assert.equal(status, 200, json.error);
      return json;
    };
    const getWhenServed = (path) =>
      eventually(path, async () => {
        // A client that is turned away before its request has arrived gets a reset in place of the 503.
        const answer = await send(token, "GET", path).then(outcome, (error) => error.cause?.code);
        assert.match(answer, /^(200|503 busy|ECONNRESET|UND_ERR_SOCKET)$/);
        return answer === "200";
      });

    const cards = manyCards(200, (index) => ({ name: index === 7 ? "Zoë 李 🔑" : `Zoë 李 ${index}` }));
    await ok("PATCH", "settings", { trust: "uid" });
    await ok("PUT", "cards", { cards });
    assert.deepEqual((await ok("GET", `cards?search=${encodeURIComponent("Ë 李 🔑")}`)).cards, [cards[7]]);
    const backup = await ok("GET", "backup");
    assert.deepEqual(backup.cards, cards);
    const chunked = { body: new Blob([JSON.stringify(backup)]).stream(), duplex: "half" };
    assert.deepEqual(await ok("POST", "restore", undefined, chunked), { count: 200 });

    // As many at once as lwIP can hold must fit the heap. Linux would let in more, to be turned away.
    const paths = "ledger backup cards status events ledger?backward=true schedules settings".split(" ");
    for (const some of [paths.slice(0, RAM.tcpConnections), paths.slice(-RAM.tcpConnections)])
      await Promise.all(some.map(getWhenServed));

    const poll = ok("GET", `events?wait=25&after=${(await ok("GET", "events")).next}`);
    rig.reader.step(`card member ${cards[0].uid}`);
    await rig.tap("member", { event: "access", granted: true });
    assert.ok((await poll).events.some(({ uid }) => uid === cards[0].uid));
    assert.deepEqual((await ok("GET", "ledger")).records.slice(0, 5), (await unit.ledger()).slice(0, 5));
  },

  async "bad requests are refused, and the unit goes on"(rig) {
    const unit = await bootWithNetwork(rig);
    const signIn = "POST /api/session HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";
    for (const [text, expected] of [
      [`GET /${"a".repeat(3000)}`, "414 too-large"],
      [`${signIn}${"A: b\r\n".repeat(500)}`, "431 too-large"],
      [`${signIn}Content-Length: 100000\r\n\r\n`, "413 too-large"],
      [`${signIn}Content-Length: 1000\r\n\r\n{"role":${"[".repeat(992)}`, "400 invalid"],
      ["GET /api/cards/%ff HTTP/1.1\r\nHost: localhost\r\n\r\n", "401 sign-in"],
      ["GET / HTTP/1.1\r\nHost: other.example\r\n\r\n", "403 foreign-host"],
      ["GET /nothing HTTP/1.1\r\nHost: localhost\r\n\r\n", "404 not-found"],
    ])
      assert.equal(outcome(await raw(text)), expected);

    const { token } = await unit.call("createToken", { name: "check", role: "admin" });
    const idle = Array.from({ length: 12 }, () => connect(port, "127.0.0.1").on("error", () => undefined));
    await Promise.all(idle.map((socket) => once(socket, "connect")));
    assert.equal((await send(token, "GET", "status")).status, 200);
    idle.forEach((socket) => socket.destroy());
    assert.equal(outcome(await send(token, "PUT", "cards/%ff", {})), "400 invalid");
  },

  async "a token outlasts a restart, and the next one is new"(rig) {
    const make = async (unit, name) => (await unit.call("createToken", { name, role: "admin" })).token;
    const seed = () => readFileSync(join(rig.folder, "data/random.seed"), "hex");
    const first = await make(await bootWithNetwork(rig), "first");
    assert.notEqual(seed(), first);
    assert.notEqual(await make(await launchWithNetwork(rig), "second"), first);
    assert.equal((await send(first, "GET", "session")).json.by, "token first");
  },
};
