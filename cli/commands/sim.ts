import { randomBytes, randomInt } from "node:crypto";
import { type Command, InvalidArgumentError } from "commander";
import { type Address, LanBridge } from "../../host-sim/node/lan-bridge.js";
import { DESKTOP_LATENCY_MS, Port } from "../../host-sim/node/port.js";
import type { Story } from "../../host-sim/story.js";
import { World } from "../../host-sim/world.js";
import { SITE_KEY_BYTES } from "../../src/credential/keys.js";
import type { ReaderModel } from "../../src/reader/models.js";
import { modelOption } from "../arguments.js";
import { DataFolder } from "../data-folder.js";
import { InputError } from "../errors.js";
import { Live } from "../live.js";
import { tell } from "../output.js";

interface SimOptions {
  data?: string;
  port?: string;
  listen?: Address;
  newPassword?: boolean;
  model: ReaderModel;
  json?: boolean;
  trace?: boolean;
}

const HELP = `
Type "help" for the steps. It ends with its input, or with "quit".
With --listen it serves until signalled. A new password is shown once.

Examples:
  wicket sim --data my-door
  wicket sim --data my-door --port /dev/ttyUSB0
  wicket sim --data my-door --listen 127.0.0.1:8080`;

function parseAddress(text: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  if (Number(port) <= 65535) return { host: bracketed ?? plain, port: Number(port) };
  throw new InvalidArgumentError("Give HOST:PORT, such as 127.0.0.1:8080; port 0 takes a free one.");
}

export function addSimCommand(program: Command): void {
  program
    .command("sim")
    .description("run the firmware in real time; scenario steps on standard input act on it")
    .option("--data <DIR>", "keep the flash, the site key and the simulated cards in this folder")
    .option("--port <DEVICE>", "drive a reader on this serial port")
    .option("--listen <HOST:PORT>", "serve the API and the admin page, unencrypted", parseAddress)
    .option("--new-password", "with --listen: replace the administrator's password, and show the new one")
    .addOption(modelOption())
    .option("--json", "print each event as a line of JSON")
    .option("--trace", "show each exchange with the simulated reader, with keys masked")
    .addHelpText("after", HELP)
    .action(async (options: SimOptions) => {
      if (options.newPassword && !options.listen) throw new InputError("--new-password needs --listen");
      const port = options.port === undefined ? undefined : await Port.open(options.port);
      let bridge: LanBridge | undefined;
      let folder: DataFolder | undefined;
      try {
        bridge = options.listen && (await LanBridge.open(options.listen));
        folder = options.data === undefined ? undefined : new DataFolder(options.data);
        await simulate(options, port, folder, bridge);
      } finally {
        port?.close();
        bridge?.close();
        folder?.close();
      }
    });
}

/** Gives the password if it has made one. Only its hash is kept. */
function* ensurePassword(world: World, anew: boolean): Story<string | undefined> {
  const { passwords } = yield* world.call<{ passwords: string[] }>("getAccess");
  if (passwords.includes("admin") && !anew) return undefined;
  const password = randomBytes(10).toString("hex");
  yield* world.call("setPassword", { role: "admin", password });
  return password;
}

async function simulate(
  options: SimOptions,
  port?: Port,
  folder?: DataFolder,
  bridge?: LanBridge,
): Promise<void> {
  const { model, json, trace, newPassword = false } = options;
  const world = new World({
    seed: randomInt(2 ** 32),
    flash: folder?.flash,
    onFlashChanged: folder?.flashChanged,
    siteKey: folder?.siteKey ?? { key: new Uint8Array(randomBytes(SITE_KEY_BYTES)), version: 1 },
    reader: { model },
    line: port,
    serialLatencyMs: port && DESKTOP_LATENCY_MS,
    network: bridge && {
      hostName: options.listen?.host,
      random: (count) => new Uint8Array(randomBytes(count)),
    },
    trace,
  });
  for (const [name, card] of folder?.readCards() ?? []) world.cards.set(name, card);
  const saveCards = (): void => folder?.saveCards(world.cards);
  const live = new Live(world, { json, untilSignalled: bridge !== undefined, afterStep: saveCards });
  if (port) {
    port.onData = (bytes) => live.pacer.enter(() => bytes.forEach((byte) => world.esp32.receive(byte)));
    // The reader does not share our past, so the firmware may only run in the present.
    live.pacer.beforeCatchUp = (untilUs) => world.esp32.processor.pauseUntil(untilUs);
    if (!folder) tell("warning: without --data, the key of any card that is issued is lost at the end");
  }
  for (const problem of world.controller?.unit.problems ?? []) tell(`warning: ${problem}`);
  if (bridge && world.lan) {
    const password = await live.play(ensurePassword(world, newPassword)).catch((error) => {
      live.pacer.stop();
      throw error;
    });
    bridge.attach(world.lan, live.pacer);
    const secret = password ? `password: ${password}` : "sign in as before, or start with --new-password";
    tell(`listening on ${bridge.url}\n${secret}`);
  }
  if (process.stdin.isTTY) tell('Type "help" for the steps.');
  try {
    await live.run();
  } finally {
    saveCards();
  }
}
