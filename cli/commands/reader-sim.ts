import { basename, extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../desk/errors.js";
import { Pty } from "../../host-sim/node/pty.js";
import { World } from "../../host-sim/world.js";
import type { ReaderModel } from "../../src/reader/models.js";
import { modelOption, repeated } from "../arguments.js";
import { tell } from "../output.js";
import { Live } from "../sim/live.js";
import { loadCard } from "../sim/scenario-files.js";

interface ReaderSimOptions {
  pty: string;
  card?: string[];
  model: ReaderModel;
  strict?: boolean;
  json?: boolean;
  trace?: boolean;
}

/** Bytes that a host sends faster than 9600 baud queue up to this limit. The rest are dropped. */
const MAX_BACKLOG_BYTES = 4096;

const HELP = `
Each card starts on the reader, named after its file; the file is never changed. Steps on standard
input (card, put, take, tap, noise, reader) act on the reader. It runs until it is signalled.

Example:
  wicket reader-sim --pty /tmp/reader --card fob.mfd --strict`;

export function addReaderSimCommand(program: Command): void {
  program
    .command("reader-sim")
    .description("run the simulated reader on a pseudo-terminal, for any host software")
    .requiredOption("--pty <PATH>", "where to link the pseudo-terminal")
    .option("--card <FILE>", "a card's dump; may be repeated", repeated(String))
    .addOption(modelOption())
    .option("--strict", "see no card until Config, as the manual says")
    .option("--json", "print each event as a line of JSON")
    .option("--trace", "show each exchange, with keys masked")
    .addHelpText("after", HELP)
    .action(simulateReader);
}

async function simulateReader(options: ReaderSimOptions): Promise<void> {
  const { card: files = [], model, strict = false, json, trace } = options;
  const world = new World({
    reader: { model, strict },
    trace,
    host: (byte) => pty.send(Uint8Array.of(byte)),
  });
  for (const file of files) {
    const [name, card] = [basename(file, extname(file)).replace(/\s/g, "-"), loadCard(file)];
    world.cards.set(world.cards.has(name) ? `${name}-${world.cards.size + 1}` : name, card);
    world.reader.put(card);
  }
  const pty = openPty(options.pty, (bytes) => {
    live.pacer.enter(() =>
      world.toReader.send(bytes.subarray(0, Math.max(0, MAX_BACKLOG_BYTES - world.toReader.backlog))),
    );
  });
  const live = new Live(world, { json, untilSignalled: true });
  tell(
    `The ${model} reader is ready at ${options.pty}. Cards: ${[...world.cards.keys()].join(", ") || "none"}.`,
  );
  try {
    await live.run();
  } finally {
    pty.close();
  }
}

function openPty(path: string, onData: (bytes: Uint8Array) => void): Pty {
  try {
    return new Pty(path, onData);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(error.message) : error;
  }
}
