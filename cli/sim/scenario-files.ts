import { dirname, resolve } from "node:path";
import { cardImage, readDump } from "../../desk/dumps/index.js";
import { InputError } from "../../desk/errors.js";
import { readInputFile } from "../../desk/files/disk.js";
import { readTextFile } from "../../desk/files/text.js";
import { MAX_LIST_BYTES, parseCardList } from "../../desk/lists/index.js";
import { Card } from "../../host-sim/card/card.js";
import { type Scenario, StepError, parseScenario } from "../../host-sim/scenario/scenario.js";
import type { Files } from "../../host-sim/scenario/step.js";
import { LIST_OPTIONS } from "../list-options.js";
import { warn } from "../output.js";

const MAX_SCENARIO_BYTES = 16 << 20;

export function loadCard(path: string): Card {
  const { dump, warnings } = readDump(path);
  const image = cardImage(dump);
  warn([...warnings, ...image.warnings], path);
  return Card.fromImage(image.memory, image.identity);
}

export function filesIn(folder: string): Files {
  return {
    card: (path) => loadCard(resolve(folder, path)),
    list(path, options) {
      const { cards, warnings } = parseCardList(
        readInputFile(resolve(folder, path), MAX_LIST_BYTES, "card list"),
        { ...LIST_OPTIONS, ...options },
      );
      warn(warnings, path);
      return cards;
    },
  };
}

export function loadScenario(path: string): Scenario {
  const text = readTextFile(path, MAX_SCENARIO_BYTES, "scenario");
  try {
    return parseScenario(checkDecoded(text), filesIn(dirname(path)));
  } catch (error) {
    if (error instanceof StepError || error instanceof InputError)
      throw new InputError(`${path}, ${error.message}`);
    throw error;
  }
}

/** Refuses text that is not UTF-8, except in comments: a card's name must not be guessed at. */
function checkDecoded(text: string): string {
  const line = text.split(/\r\n|\r|\n/).findIndex((it) => it.replace(/(^|\s)#.*/, "").includes("\ufffd"));
  if (line >= 0) throw new InputError(`line ${line + 1}: this is not UTF-8; save the file as UTF-8`);
  return text;
}
