import { randomBytes, randomInt } from "node:crypto";
import type { Command } from "commander";
import { DESKTOP_LATENCY_MS, Port } from "../../host-sim/node/port.js";
import { World } from "../../host-sim/world.js";
import { SITE_KEY_BYTES } from "../../src/credential/keys.js";
import type { ReaderModel } from "../../src/reader/models.js";
import { modelOption } from "../arguments.js";
import { DataFolder } from "../data-folder.js";
import { Live } from "../live.js";
import { tell } from "../output.js";

interface SimOptions {
  data?: string;
  port?: string;
  model: ReaderModel;
  json?: boolean;
  trace?: boolean;
}

const HELP = `
Type "help" for the steps. It ends with its input, or with "quit".

Examples:
  wicket sim --data my-door
  wicket sim --data my-door --port /dev/ttyUSB0`;

export function addSimCommand(program: Command): void {
  program
    .command("sim")
    .description("run the firmware in real time; scenario steps on standard input act on it")
    .option("--data <DIR>", "keep the flash, the site key and the simulated cards in this folder")
    .option("--port <DEVICE>", "drive a reader on this serial port")
    .addOption(modelOption())
    .option("--json", "print each event as a line of JSON")
    .option("--trace", "show each exchange with the simulated reader, with keys masked")
    .addHelpText("after", HELP)
    .action(async (options: SimOptions) => {
      const port = options.port === undefined ? undefined : await Port.open(options.port);
      let folder: DataFolder | undefined;
      try {
        folder = options.data === undefined ? undefined : new DataFolder(options.data);
        await simulate(options, port, folder);
      } finally {
        port?.close();
        folder?.close();
      }
    });
}

async function simulate({ model, json, trace }: SimOptions, port?: Port, folder?: DataFolder): Promise<void> {
  const world = new World({
    seed: randomInt(2 ** 32),
    flash: folder?.flash,
    onFlashChanged: folder?.flashChanged,
    siteKey: folder?.siteKey ?? { key: new Uint8Array(randomBytes(SITE_KEY_BYTES)), version: 1 },
    reader: { model },
    line: port,
    serialLatencyMs: port && DESKTOP_LATENCY_MS,
    trace,
  });
  for (const [name, card] of folder?.readCards() ?? []) world.cards.set(name, card);
  const saveCards = (): void => folder?.saveCards(world.cards);
  const live = new Live(world, { json, afterStep: saveCards });
  if (port) {
    port.onData = (bytes) => live.pacer.enter(() => bytes.forEach((byte) => world.esp32.receive(byte)));
    // The reader does not share our past, so the firmware may only run in the present.
    live.pacer.beforeCatchUp = (untilUs) => world.esp32.processor.pauseUntil(untilUs);
    if (!folder) tell("warning: without --data, the key of any card that is issued is lost at the end");
  }
  for (const problem of world.controller?.unit.problems ?? []) tell(`warning: ${problem}`);
  if (process.stdin.isTTY) tell('Type "help" for the steps.');
  try {
    await live.run();
  } finally {
    saveCards();
  }
}
