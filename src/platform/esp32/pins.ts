import Digital from "embedded:io/digital";
import type { Pins } from "../../board.js";
import { WIRING } from "./wiring.js";

/** No pin is ever closed: that would turn its pull-up on, and could move the relay. */
export const pins = Object.freeze<Pins>({
  output(name, initialValue) {
    const wire = WIRING.wires[name];
    // The SDK sets the level before it lets the pin drive, so there is no glitch.
    return wire && new Digital({ ...wire, mode: Digital.Output, initialValue });
  },

  input(name, onEdge) {
    const wire = WIRING.wires[name];
    const edge = Digital.Rising | Digital.Falling;
    return wire && new Digital({ ...wire, mode: Digital.InputPullUp, edge, onReadable: onEdge });
  },
});
