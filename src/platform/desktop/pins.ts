import type { InputName, InputPin, OutputName, OutputPin, Pins } from "../../board.js";

/** Every pin is wired: outputs to a listener, and inputs to `setInput`. */
export class DesktopPins implements Pins {
  readonly #onOutput: (name: OutputName, active: boolean) => void;
  readonly #inputs = new Map<InputName, { level: 0 | 1; onEdge: () => void }>();

  constructor(onOutput: (name: OutputName, active: boolean) => void) {
    this.#onOutput = onOutput;
  }

  output(name: OutputName, initialValue: 0 | 1): OutputPin {
    let level: 0 | 1 | undefined;
    const write = (value: 0 | 1): void => {
      if (value !== level) this.#onOutput(name, (level = value) === 1);
    };
    write(initialValue);
    return { write };
  }

  input(name: InputName, onEdge: () => void): InputPin {
    const input = { level: 0 as const, onEdge };
    this.#inputs.set(name, input);
    return { read: () => input.level };
  }

  setInput(name: InputName, active: boolean): void {
    const input = this.#inputs.get(name);
    if (!input || input.level === Number(active)) return;
    input.level = active ? 1 : 0;
    input.onEdge();
  }
}
