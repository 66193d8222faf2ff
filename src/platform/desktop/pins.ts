import type { InputName, InputPin, OutputName, OutputPin, Pins } from "../../board/board.js";

type OnOutput = (name: OutputName, active: boolean) => void;

class Output implements OutputPin {
  readonly #name: OutputName;
  readonly #onOutput: OnOutput;
  #level: 0 | 1 | undefined;

  constructor(name: OutputName, onOutput: OnOutput) {
    this.#name = name;
    this.#onOutput = onOutput;
  }

  write(value: 0 | 1): void {
    if (value !== this.#level) this.#onOutput(this.#name, (this.#level = value) === 1);
  }
}

/** Every pin is wired: outputs to a listener, and inputs to `setInput`. */
export class DesktopPins implements Pins {
  readonly #onOutput: OnOutput;
  readonly #inputs = new Map<InputName, { level: 0 | 1; onEdge: () => void }>();

  constructor(onOutput: OnOutput) {
    this.#onOutput = onOutput;
  }

  output(name: OutputName, initialValue: 0 | 1): OutputPin {
    const output = new Output(name, this.#onOutput);
    output.write(initialValue);
    return output;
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
