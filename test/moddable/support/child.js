import { spawn } from "node:child_process";

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();

process.on("exit", () => running.forEach((child) => child.kill()));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(1));

/** A process of our own. It is ended by its id, at the latest when we end. */
export class Child {
  errorText = "";

  /** @param {string} command @param {string[]} args @param {import("node:child_process").SpawnOptions} options */
  constructor(command, args, options) {
    this.process = spawn(command, args, options);
    running.add(this.process);
    this.process.stderr.on("data", (text) => (this.errorText += text));
    /** @type {Promise<string>} how it ended */
    this.ended = new Promise((resolve) => {
      this.process.on("error", (error) => resolve(`${command} could not be started: ${error.message}`));
      this.process.on("exit", (code, signal) => resolve(`${command} ended with ${signal ?? code}`));
    }).finally(() => running.delete(this.process));
  }

  /** Gives the text of `stream` up to where it matches. @param {RegExp} pattern */
  says(stream, pattern) {
    return new Promise((resolve, reject) => {
      let text = "";
      stream.on("data", (more) => pattern.test((text += more)) && resolve(text));
      this.ended.then((how) => reject(new Error(`${how}\n${this.errorText}`)));
    });
  }

  /** @param {NodeJS.Signals} signal */
  async stop(signal = "SIGTERM") {
    if (running.has(this.process)) this.process.kill(signal);
    await this.ended;
  }
}
