import { randomBytes, randomInt } from "node:crypto";
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../desk/errors.js";
import { FLASH_SIZES } from "../../desk/site/plan.js";
import { Bench } from "../../host-sim/node/bench/bench.js";
import { BenchServer } from "../../host-sim/node/bench/server.js";
import { type Address, LanBridge } from "../../host-sim/node/lan-bridge.js";
import { DESKTOP_LATENCY_MS, Port } from "../../host-sim/node/port.js";
import { World } from "../../host-sim/world.js";
import { SITE_KEY_BYTES } from "../../src/credential/keys.js";
import type { ReaderModel } from "../../src/reader/models.js";
import type { FlashSize } from "../../src/store/index.js";
import { modelOption, parseAddress } from "../arguments.js";
import { tell, warn } from "../output.js";
import { serveAdminPage, realNetwork } from "../sim/admin-page.js";
import { DataFolder } from "../sim/data-folder.js";
import { Live } from "../sim/live.js";

interface SimOptions {
  data?: string;
  site?: string;
  flashSize?: FlashSize;
  port?: string;
  bench?: number;
  listen?: Address;
  newPassword?: boolean;
  model: ReaderModel;
  json?: boolean;
  trace?: boolean;
}

const HELP = `
Type "help" for the steps. It ends with its input, or with "quit".
With --listen or --bench it serves until signalled. A new password is shown once.

Examples:
  wicket sim --bench
  wicket sim --data images/front --site .
  wicket sim --data my-door
  wicket sim --data my-door --port /dev/ttyUSB0
  wicket sim --data my-door --listen 127.0.0.1:8080`;

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("Give a port, such as 8081; the bench is only ever served on 127.0.0.1.");
}

export function addSimCommand(program: Command): void {
  program
    .command("sim")
    .description("run the firmware in real time; scenario steps on standard input act on it")
    .option("--data <DIR>", "keep the flash, the site key and the simulated cards in this folder")
    .option("--site <DIR>", "with --data: use this site's key, for a folder from wicket image")
    .addOption(
      new Option("--flash-size <SIZE>", "the board's layout (default: 4mb, or that of --data)").choices(
        FLASH_SIZES,
      ),
    )
    .option("--port <DEVICE>", "drive a reader on this serial port")
    .option("--listen <HOST:PORT>", "serve the API and the admin page, unencrypted", parseAddress)
    .option("--new-password", "with --listen: replace the administrator's password, and show the new one")
    .addOption(
      new Option("--bench [PORT]", "serve the bench page on 127.0.0.1; port 0 takes a free one")
        .preset("0")
        .argParser(parsePort)
        .conflicts("port"),
    )
    .addOption(modelOption())
    .option("--json", "print each event as a line of JSON")
    .option("--trace", "show each exchange with the simulated reader, with keys masked")
    .addHelpText("after", HELP)
    .action(async (options: SimOptions) => {
      if (options.newPassword && !options.listen) throw new InputError("--new-password needs --listen");
      if (options.site !== undefined && options.data === undefined)
        throw new InputError("--site needs --data");
      const port = options.port === undefined ? undefined : await Port.open(options.port);
      let bridge: LanBridge | undefined;
      let bench: BenchServer | undefined;
      let folder: DataFolder | undefined;
      try {
        bridge = options.listen && (await LanBridge.open(options.listen));
        bench = options.bench === undefined ? undefined : await BenchServer.open(options.bench);
        folder =
          options.data === undefined
            ? undefined
            : new DataFolder(options.data, options.site, options.flashSize);
        await simulate(options, port, folder, bridge, bench);
      } finally {
        port?.close();
        bridge?.close();
        bench?.close();
        folder?.close();
      }
    });
}

async function simulate(
  options: SimOptions,
  port?: Port,
  folder?: DataFolder,
  bridge?: LanBridge,
  bench?: BenchServer,
): Promise<void> {
  const { model, json, trace, newPassword = false } = options;
  const world = new World({
    seed: randomInt(2 ** 32),
    flash: folder?.flash,
    flashSize: options.flashSize,
    appFlash: folder?.appFlash,
    onFlashChanged: folder?.flashChanged,
    siteKey: folder?.siteKey ?? { key: new Uint8Array(randomBytes(SITE_KEY_BYTES)), version: 1 },
    reader: { model },
    line: port,
    serialLatencyMs: port && DESKTOP_LATENCY_MS,
    network: bridge && realNetwork(options.listen?.host),
    trace,
  });
  for (const [name, card] of folder?.readCards() ?? []) world.cards.set(name, card);
  const saveCards = (): void => folder?.saveCards(world.cards);
  const live = new Live(world, { json, untilSignalled: Boolean(bridge ?? bench), afterStep: saveCards });
  if (port) {
    port.onData = (bytes) => live.pacer.enter(() => bytes.forEach((byte) => world.esp32.receive(byte)));
    // A real reader runs in real time, so the firmware pauses instead of catching up on simulated time.
    live.pacer.beforeCatchUp = (untilUs) => world.esp32.processor.pauseUntil(untilUs);
    if (!folder) warn(["without --data, the key of any card that is issued is lost at the end"]);
  }
  warn(world.controller?.unit.problems ?? []);
  try {
    const lines: string[] = [];
    if (bridge) {
      const password = await serveAdminPage(live, bridge, newPassword);
      lines.push(`listening on ${bridge.url}`);
      lines.push(password ? `password: ${password}` : "sign in as before, or start with --new-password");
    }
    if (bench) {
      bench.attach(new Bench(live, bridge && { url: bridge.url }));
      lines.push(`bench on ${bench.url}`);
    }
    if (process.stdin.isTTY) lines.push('Type "help" for the steps.');
    if (lines.length > 0) tell(lines.join("\n"));
    await live.run();
  } finally {
    live.pacer.stop();
    saveCards();
  }
}
