import Digital from "embedded:io/digital";
import type { InputName, InputPin, OutputName, OutputPin, Pins } from "../../board/board.js";
import { WIRING } from "./wiring.js";

function openOutput(name: OutputName, initialValue: 0 | 1): OutputPin | undefined {
  const wire = WIRING.wires[name];
  // The SDK sets the level before it lets the pin drive, so there is no glitch.
  return wire && new Digital({ ...wire, mode: Digital.Output, initialValue });
}

function input(name: InputName, onEdge: () => void): InputPin | undefined {
  const wire = WIRING.wires[name];
  const edge = Digital.Rising | Digital.Falling;
  return wire && new Digital({ ...wire, mode: Digital.InputPullUp, edge, onReadable: onEdge });
}

/** Drives the relay at once. No pin is ever closed: that would turn its pull-up on, and could move the relay. */
export function openPins(relayLevel: 0 | 1): Pins {
  const relay = openOutput("relay", relayLevel);
  function output(name: OutputName, initialValue: 0 | 1): OutputPin | undefined {
    if (name !== "relay") return openOutput(name, initialValue);
    relay?.write(initialValue);
    return relay;
  }
  return { output, input };
}
