/** The simulator's window: the lock, the LED, the alarm and the last event. */

import parseBMF from "commodetto/parseBMF";
import Poco from "commodetto/Poco";
import Resource from "Resource";
import type { WicketEvent } from "../../core/events.js";
import type { Timer } from "../../ticks.js";
import { timers } from "../common/timers.js";

interface View {
  unlocked: boolean;
  led: boolean;
  alarm: boolean;
  lines: string[];
}

const MARGIN = 12;
const BANNER_HEIGHT = 72;
const LAMP_SIZE = 22;
const REDRAW_MS = 20;
/** Room for a window full of text. Poco throws when it runs out. */
const POCO_OPTIONS = Object.freeze({ displayListLength: 65_536 });

export function describeEvent({ event, ...fields }: WicketEvent): string[] {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return [event, ...given.map(([name, value]) => `${name}: ${JSON.stringify(value).replaceAll('"', "")}`)];
}

export class Window {
  readonly #poco = new Poco((globalThis as unknown as { screen: never }).screen, POCO_OPTIONS);
  readonly #small = parseBMF(new Resource("OpenSans-Regular-16.bf4"));
  readonly #large = parseBMF(new Resource("OpenSans-Semibold-28.bf4"));
  readonly #view: View = { unlocked: false, led: false, alarm: false, lines: [] };
  readonly #redraw: Timer = timers.create(() => this.#draw());

  /** Draws later, and so keeps off the path from the card to the relay. */
  show(changes: Partial<View>): void {
    Object.assign(this.#view, changes);
    this.#redraw.start(REDRAW_MS);
  }

  #draw(): void {
    const poco = this.#poco;
    const { unlocked, led, alarm, lines } = this.#view;
    const white = poco.makeColor(255, 255, 255);
    const green = poco.makeColor(24, 140, 64);
    const slate = poco.makeColor(56, 64, 80);
    const grey = poco.makeColor(208, 208, 208);
    poco.begin();
    poco.fillRectangle(white, 0, 0, poco.width, poco.height);
    poco.fillRectangle(unlocked ? green : slate, 0, 0, poco.width, BANNER_HEIGHT);
    const state = unlocked ? "Unlocked" : "Locked";
    poco.drawText(state, this.#large, white, MARGIN, (BANNER_HEIGHT - this.#large.height) >> 1);

    let y = BANNER_HEIGHT + MARGIN;
    const lamp = (label: string, color: number, x: number): void => {
      poco.fillRectangle(color, x, y, LAMP_SIZE, LAMP_SIZE);
      poco.drawText(label, this.#small, slate, x + LAMP_SIZE + MARGIN / 2, y);
    };
    lamp("LED", led ? green : grey, MARGIN);
    lamp("Alarm", alarm ? poco.makeColor(208, 40, 40) : grey, poco.width >> 1);

    y += LAMP_SIZE + MARGIN;
    for (const line of lines.flatMap((text) => this.#wrap(text))) {
      poco.drawText(line, this.#small, slate, MARGIN, y);
      y += this.#small.height;
    }
    poco.end();
  }

  #wrap(text: string): string[] {
    const lines: string[] = [];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      const fits =
        lines.length > 0 && this.#poco.getTextWidth(longer, this.#small) <= this.#poco.width - 2 * MARGIN;
      if (fits) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines;
  }
}
