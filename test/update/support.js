/** A door or till with two slots, and signed images for it. */

import assert from "node:assert/strict";
import { signImage } from "#desk/update/firmware-image";
import { standInImage } from "#sim/esp32/app-image";
import { simulatedBuild } from "#sim/esp32/esp32";
import { TRIAL_MS } from "#src/update/trial";
import { VERSION } from "#src/version";
import { Client, Site } from "../api/support.js";

export const [OLD, NEW] = [VERSION, "9.1.0"];
/** The wait for a lull, the boot and the trial. */
export const WHOLE_UPDATE_MS = TRIAL_MS + 6000;

export function imageOf(changes = {}, bytes = undefined) {
  const build = { ...simulatedBuild("8mb"), version: NEW, ...changes };
  return { build, bytes: Buffer.from(standInImage(build, bytes)) };
}

export class UpdateSite extends Site {
  /** Alice is enrolled. */
  constructor(options = {}) {
    super({ flashSize: "8mb", ...options });
    this.token = this.call("createToken", { name: "desk", role: "admin" }).token;
    this.steps("card alice 1BEC07EC", "enrol alice");
  }

  signed(image = imageOf(), permits = {}, siteKey = this.world.siteKey) {
    return signImage(image, siteKey, permits).upload;
  }

  /** @param {Buffer} upload @param {object} [headers] */
  beginUpload(upload = this.signed(), headers = { "Content-Length": upload.length }) {
    const head = this.compose("PUT", "/api/firmware", undefined, { headers });
    return new Client(this.world).send(Buffer.concat([Buffer.from(head), upload]));
  }

  upload(...request) {
    return this.replyTo(this.beginUpload(...request));
  }

  /** Sends the image, and lets the update run its course. */
  update(upload) {
    const { status, json } = this.upload(upload);
    assert.equal(status, 200, json.error);
    this.pass(WHOLE_UPDATE_MS);
  }

  get firmware() {
    return this.call("getFirmware");
  }

  get records() {
    return this.ok("GET", "/api/ledger").records;
  }

  get updateRecords() {
    return this.records
      .filter((it) => it.action?.startsWith("firmware-"))
      .map((it) => `${it.action}: ${it.detail}`);
  }

  /** Whether the relay is driven for Alice's card. */
  opensForAlice() {
    const first = this.events.length;
    this.steps("tap alice 500ms", "wait 6s");
    return this.events.slice(first).some(({ event, on }) => event === "relay" && on);
  }

  runUntil(isReached, maxMs = 60_000) {
    const { timeline } = this.world;
    timeline.runUntil(timeline.nowUs + 1000 * maxMs, isReached);
    assert.ok(isReached(), `not reached: ${isReached}`);
  }

  untilRunning(version) {
    this.runUntil(() => this.world.controller?.unit.board.build.version === version);
  }
}
