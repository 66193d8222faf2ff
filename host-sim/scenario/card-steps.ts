import { fromHex } from "../../src/bytes.js";
import { Schedule, Schedules } from "../../src/core/schedules.js";
import { formatUid } from "../../src/mifare/uid.js";
import type { CardJson } from "../../src/model/cards.js";
import { detailsFromJson, listableUid } from "../../src/operations/card-json.js";
import { CARDS_PER_PAGE } from "../../src/operations/card-operations.js";
import { Card } from "../card/card.js";
import { balanceOn, issueAtDesk, uidOf } from "../credentials.js";
import type { Routine } from "../routine.js";
import type { World } from "../world.js";
import type { Script, StepKinds } from "./step.js";
import { wait } from "./wait.js";
import type { Words } from "./words.js";

const TAP_US = 1_000_000;

export function knownName(words: Words, script: Script): string {
  const name = words.next("a card's name");
  if (!script.cards.has(name))
    throw new RangeError(`there is no card "${name}": make it with "card ${name} UID"`);
  return name;
}

function newName(words: Words, script: Script): string {
  const name = words.next("a name for the card");
  if (script.cards.has(name) && !script.interactive)
    throw new RangeError(`there is a card "${name}" already`);
  return name;
}

export function listedUid(name: string, script: Script): string {
  return formatUid(listableUid(formatUid(script.cards.get(name) as number)));
}

function factoryCard(word: string): Card {
  if (/^([0-9a-f]{8}|[0-9a-f]{14})$/i.test(word)) return Card.factory(fromHex(word));
  throw new RangeError(`"${word}" is no UID: write 8 hex digits, such as 1BEC07EC`);
}

function cardOf(world: World, name: string): Card {
  return world.cards.get(name) as Card;
}

function name(world: World, cardName: string, card: Card): undefined {
  const old = world.cards.get(cardName);
  if (old) world.reader.take(old);
  world.cards.set(cardName, card);
}

function move(world: World, card: string, present: boolean): undefined {
  world.emit({ event: "field", card, present });
  if (present) world.reader.put(cardOf(world, card));
  else world.reader.take(cardOf(world, card));
}

function limits(words: Words, script: Script): Partial<CardJson> {
  const given: Record<string, string> = {};
  while (!words.done) {
    const limit = words.choice("schedule", "from", "until");
    if (limit in given) throw new RangeError(`"${limit}" is given twice`);
    given[limit] = words.next(limit === "schedule" ? "a schedule's name" : "a date");
  }
  const names = [...script.schedules.keys()];
  detailsFromJson(given, new Schedules(names.map((it, index) => new Schedule(index + 1, it, []))));
  return given;
}

export function* replaceList(world: World, cards: readonly CardJson[]): Routine {
  yield* world.call("beginList");
  for (let offset = 0; offset < cards.length; offset += CARDS_PER_PAGE) {
    yield* world.call("addToList", { offset, cards: cards.slice(offset, offset + CARDS_PER_PAGE) });
  }
  yield* world.call("commitList", { count: cards.length });
}

export const CARD_STEPS: StepKinds = {
  card: {
    usage: "card NAME UID | card NAME file PATH",
    help: "A factory-fresh card, or one from a dump",
    parse(words, script) {
      const cardName = newName(words, script);
      const card = words.accept("file")
        ? script.files.card(words.rest("a path"))
        : factoryCard(words.next("a UID"));
      script.cards.set(cardName, uidOf(card));
      return (world) => name(world, cardName, card.copy());
    },
  },
  copy: {
    usage: "copy NAME NEW",
    help: "A bit-for-bit copy of a card as it is now",
    parse(words, script) {
      const [original, copy] = [knownName(words, script), newName(words, script)];
      script.cards.set(copy, script.cards.get(original) as number);
      return (world) => name(world, copy, cardOf(world, original).copy());
    },
  },
  enrol: {
    usage: "enrol NAME [schedule S] [from DATE] [until DATE]",
    help: "Lists the card; for a secure door or a till, issues it too",
    parse(words, script) {
      const cardName = knownName(words, script);
      const entry = {
        uid: listedUid(cardName, script),
        name: cardName,
        enabled: true,
        ...limits(words, script),
      };
      detailsFromJson({ name: cardName }, new Schedules());
      return function* (world) {
        if (!world.hasRealReader) issueAtDesk(world, yield* world.booted(), cardOf(world, cardName));
        yield* world.call("putCard", entry);
      };
    },
  },
  issue: {
    usage: "issue [schedule S] [from DATE] [until DATE]",
    help: "The next card on the reader is listed, and issued if need be",
    parse(words, script) {
      const entry = limits(words, script);
      return (world) => world.call("enrolNext", entry);
    },
  },
  revoke: {
    usage: "revoke NAME",
    help: "Disables a card",
    parse(words, script) {
      const uid = listedUid(knownName(words, script), script);
      return (world) => world.call("revokeCard", { uid });
    },
  },
  import: {
    usage: "import PATH",
    help: "Replaces the card list with a CSV file or an esp-rfid backup",
    parse(words, { files, settings, schedules }) {
      const cards = files.list(words.rest("a path"), {
        zone: settings.zone,
        schedules: [...schedules.keys()],
      });
      return (world) => replaceList(world, cards);
    },
  },
  put: {
    usage: "put NAME",
    help: "The card enters the field",
    simulated: true,
    parse(words, script) {
      const card = knownName(words, script);
      return (world) => move(world, card, true);
    },
  },
  take: {
    usage: "take NAME",
    help: "The card leaves the field",
    simulated: true,
    parse(words, script) {
      const card = knownName(words, script);
      return (world) => move(world, card, false);
    },
  },
  tap: {
    usage: "tap NAME [DURATION]",
    help: "Put, wait (by default 1s), take",
    simulated: true,
    parse(words, script) {
      const card = knownName(words, script);
      const durationUs = words.done ? TAP_US : words.durationUs();
      return function* (world) {
        move(world, card, true);
        yield* wait(world, durationUs);
        move(world, card, false);
      };
    },
  },
  show: {
    usage: "show NAME",
    help: "Prints the balance in the card's own memory",
    simulated: true,
    parse(words, script) {
      const card = knownName(words, script);
      const sector = script.settings.purseSector;
      return (world) => {
        world.emit({
          event: "balance",
          card,
          balance: balanceOn(cardOf(world, card), world.siteKey, sector) ?? null,
        });
      };
    },
  },
};
