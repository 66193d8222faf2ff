import type { InputName } from "../../src/board/board.js";
import type { Routine } from "../routine.js";
import type { World, WorldOptions } from "../world.js";
import type { StepKinds } from "./step.js";
import { wait } from "./wait.js";

/** Each change of a switch is held for this long, as no hand or door is quicker than the debouncing. */
const SETTLE_US = 50_000;
const PRESS_US = 150_000;

const BOARDS: Readonly<Record<string, WorldOptions>> = {
  "8mb": { flashSize: "8mb" },
  "16mb": { flashSize: "16mb" },
  "slow-flash": { flashTimes: "worst" },
  rtc: { rtc: true },
  "fail-safe": { lockWiring: "fail-safe" },
  rs232: { reader: { model: "rs232" } },
  usb: { reader: { model: "usb" } },
};

function* flip(world: World, input: InputName, active: boolean, holdUs = SETTLE_US): Routine {
  world.emit({ event: "input", input, active });
  world.esp32.setInput(input, active);
  yield holdUs;
}

export const WORLD_STEPS: StepKinds = {
  board: {
    usage: `board ${Object.keys(BOARDS).join("|")} ...`,
    help: "The hardware; only before the other steps of a scenario",
    parse(words, { board }) {
      if (!board) throw new RangeError("the board can only be chosen at the start of a scenario");
      do Object.assign(board, BOARDS[words.choice(...Object.keys(BOARDS))]);
      while (!words.done);
      return undefined;
    },
  },
  button: {
    usage: "button",
    help: "Presses the exit button",
    parse: () =>
      function* (world) {
        yield* flip(world, "exitButton", true, PRESS_US);
        yield* flip(world, "exitButton", false);
      },
  },
  door: {
    usage: "door open|close",
    help: "The door contact",
    parse(words) {
      const open = words.choice("open", "close") === "open";
      return (world) => flip(world, "doorContact", open);
    },
  },
  fire: {
    usage: "fire on|off",
    help: "The input for a fire panel or a key switch",
    parse(words) {
      const on = words.choice("on", "off") === "on";
      return (world) => flip(world, "fire", on);
    },
  },
  setup: {
    usage: "setup press|release",
    help: "The setup button; a card tapped while it is held becomes the master card",
    parse(words) {
      const held = words.choice("press", "release") === "press";
      return (world) => flip(world, "setupButton", held);
    },
  },
  power: {
    usage: "power cut",
    help: "The unit and its reader lose power at this instant, and start again",
    parse(words) {
      words.choice("cut");
      return function* (world) {
        world.emit({ event: "power-cut" });
        world.powerCut();
        // Lets a flash write that was under way tear before the next step looks.
        yield 0;
      };
    },
  },
  reader: {
    usage: "reader reset|hang|unplug|plug",
    help: "Sees no card until Config; silent until RST is pulsed; cable out; cable in",
    simulated: true,
    parse(words) {
      const fault = words.choice("reset", "hang", "unplug", "plug");
      return (world) => {
        world.emit({ event: "reader", fault });
        if (fault === "reset") world.reader.reset();
        else if (fault === "hang") world.reader.hang();
        else world.setPlugged(fault === "plug");
      };
    },
  },
  noise: {
    usage: "noise RATE",
    help: "Each byte on the wire is dropped, changed or doubled with this probability",
    simulated: true,
    parse(words) {
      const rate = words.number("the rate");
      if (rate < 0 || rate > 1) throw new RangeError(`the rate is a probability from 0 to 1, not ${rate}`);
      return (world) => void world.setNoise(rate);
    },
  },
  say: {
    usage: "say TEXT",
    help: "Prints the text among the events",
    parse(words) {
      const text = words.rest("the text");
      return (world) => void world.emit({ event: "note", text });
    },
  },
  wait: {
    usage: "wait DURATION",
    help: "Time passes: 137ms, 5s, 10m, 2h, 30d",
    parse(words, { interactive }) {
      const durationUs = words.durationUs();
      return (world) => (interactive ? world.pause(durationUs) : wait(world, durationUs));
    },
  },
};
