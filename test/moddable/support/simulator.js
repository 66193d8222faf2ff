import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { Pty } from "#sim/node/pty";
import { sdkTool } from "../../../boards/mcconfig.js";
import { Child } from "./child.js";
import { Feed } from "./feed.js";

/** An app in mcsim, worked through its console. Its paths are relative, so they lead into the folder. */
export class Simulator {
  feed = new Feed();
  #console;
  #nextId = 1;

  /** @param {string} app @param {string} folder @param {string} display */
  constructor(app, folder, display) {
    this.#console = new Pty(join(folder, "console"), (bytes) => {
      this.feed.push(bytes);
      const crashed = this.feed.messages.find((message) => message.crash);
      if (crashed) this.feed.end(`the firmware crashed: ${crashed.crash}`);
    });
    // With a home of its own and no session bus, it neither changes nor joins another mcsim.
    mkdirSync(join(folder, ".config"), { recursive: true });
    const env = {
      PATH: process.env.PATH,
      HOME: folder,
      DISPLAY: display,
      DBUS_SESSION_BUS_ADDRESS: "disabled:",
      NO_AT_BRIDGE: "1",
    };
    const args = [join(process.env.MODDABLE, "build/simulators"), app];
    this.child = new Child(sdkTool("mcsim"), args, { cwd: folder, env, stdio: ["ignore", "ignore", "pipe"] });
    this.child.ended.then((how) => this.feed.end(how));
  }

  /** @param {string} text */
  type(text) {
    this.#console.send(Buffer.from(text));
  }

  /** @param {string} call an operation of the admin table */
  call(call, args = {}) {
    return this.#request({ call, args });
  }

  /** @param {string} input @param {boolean} active */
  setInput(input, active) {
    return this.#request({ input, active });
  }

  /** The whole ledger, oldest first. */
  async ledger() {
    const records = [];
    for (let from = 1; from !== undefined;) {
      const page = await this.call("readLedger", { from });
      records.push(...page.records);
      from = page.next;
    }
    return records;
  }

  /** As a power cut: it gets no chance to save anything. */
  async kill() {
    await this.child.stop("SIGKILL");
    this.#console?.close();
    this.#console = undefined;
  }

  async #request(request) {
    const id = `request-${this.#nextId++}`;
    const { mark } = this.feed;
    this.type(`${JSON.stringify({ id, ...request })}\n`);
    // Events have an id too, if a payment has one.
    const { error, result } = await this.feed.waitFor({ id, event: undefined }, mark);
    if (error) throw new Error(error);
    return result;
  }
}
