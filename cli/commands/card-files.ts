/** The `wicket card` commands that work on files and need no reader. */

import type { Command } from "commander";
import {
  describeCard,
  type DumpFile,
  formatFor,
  FORMATS,
  titleOf,
  type KeyFile,
  keysOf,
  namesKeyList,
  readDump,
  readDumpOrKeyFile,
  reportOn,
  writeDump,
  writeKeyFile,
} from "../../desk/dumps/index.js";
import { counted } from "../../desk/wording.js";
import { toHex } from "../../src/bytes.js";
import { print, warn } from "../output.js";

const CONVERT_HELP = `
Formats, by the extension of OUT:
${Object.values(FORMATS)
  .map(({ extensions, title }) => `  ${extensions.join(" ").padEnd(22)}${title}`)
  .join("\n")}
  .keys .dic            a list of keys
Only Flipper and MIFARE Classic Tool files can mark a byte as unknown.

Examples:
  wicket card convert fob.nfc fob.mct
  wicket card convert fob.nfc fob.keys
  wicket card convert fob.nfc fob-key.bin --keys`;

const SHOW_HELP = `
The output includes the card's keys.

Examples:
  wicket card show fob.nfc
  wicket card show fob.bin --json`;

export function addCardFileCommands(card: Command): void {
  card
    .command("convert")
    .description("convert a dump or a key file to another format")
    .argument("<IN>", "a dump or a key file, recognised by its content")
    .argument("<OUT>", "the file to write; its extension names the format")
    .option("--keys", "write only the keys; a .bin is then a Proxmark3 key file")
    .addHelpText("after", CONVERT_HELP)
    .action((input: string, output: string, options: { keys?: boolean }) => {
      if (options.keys || namesKeyList(output)) convertKeys(input, output);
      else convertDump(input, output);
    });

  card
    .command("show")
    .description("explain a dump: sectors, keys, who may do what, value blocks; or list a key file")
    .argument("<FILE>", "a dump or a key file, recognised by its content")
    .option("--json", "print one JSON object")
    .addHelpText("after", SHOW_HELP)
    .action((path: string, options: { json?: boolean }) => {
      const file = readDumpOrKeyFile(path);
      warn(file.warnings);
      const { data, lines } = "dump" in file ? viewOfDump(file) : viewOfKeys(file);
      print(
        options.json ? JSON.stringify({ ...data, warnings: file.warnings }, undefined, 2) : lines.join("\n"),
      );
    });
}

interface View {
  data: object;
  lines: string[];
}

function convertDump(input: string, output: string): void {
  const format = formatFor(output);
  const file = readDump(input);
  warn([...file.warnings, ...writeDump(output, file.dump)]);
  print(`Wrote ${output} (${FORMATS[format].title})`);
}

function convertKeys(input: string, output: string): void {
  const file = readDumpOrKeyFile(input);
  const keySet = "dump" in file ? keysOf(file.dump) : file;
  warn([...file.warnings, ...writeKeyFile(output, keySet)]);
  print(`Wrote ${output} (${counted(keySet.keys.length, "distinct key")})`);
}

function viewOfDump({ dump, format }: DumpFile): View {
  const report = reportOn(dump);
  return {
    data: { format, ...report },
    lines: [`Format: ${titleOf(format)}`, ...describeCard(report)],
  };
}

function viewOfKeys(file: KeyFile): View {
  const keys = file.keys.map(toHex);
  const count = counted(keys.length, "distinct key");
  if (!file.perSector)
    return { data: { format: "key-list", keys }, lines: [`Format: key list, ${count}`, ...keys] };
  const sectors = file.perSector.map(({ a, b }, sector) => ({ sector, keyA: toHex(a), keyB: toHex(b) }));
  const rows = sectors.map(({ sector, keyA, keyB }) => `Sector ${sector}: key A ${keyA}, key B ${keyB}`);
  return {
    data: { format: "key-table", keys, sectors },
    lines: [`Format: Proxmark3 key file, ${count}`, ...rows],
  };
}
