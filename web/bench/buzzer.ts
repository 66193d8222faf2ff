import { byId } from "../shared/dom.js";

const PITCH_HZ = 1900;
const VOLUME = 0.04;

let audio: AudioContext | undefined;
let tone: OscillatorNode | undefined;
let showing: Animation | undefined;

/** A new pattern cuts the last one short, as on the reader. It is seen as well as heard. */
export function beep(onMs: number, offMs: number, count: number): void {
  tone?.stop();
  showing?.cancel();
  if (count === 0) return;
  const periodMs = onMs + offMs;
  showing = byId("beep").animate({ opacity: [1, 1] }, Math.max(300, periodMs * count));
  // A browser keeps a page silent until it has been touched.
  if (!byId<HTMLInputElement>("sound").checked || navigator.userActivation?.hasBeenActive === false) return;
  audio ??= new AudioContext();
  const { currentTime, destination } = audio;
  const gate = new GainNode(audio, { gain: 0 });
  for (let index = 0; index < count; index++) {
    gate.gain.setValueAtTime(VOLUME, currentTime + (index * periodMs) / 1000);
    gate.gain.setValueAtTime(0, currentTime + (index * periodMs + onMs) / 1000);
  }
  tone = new OscillatorNode(audio, { type: "square", frequency: PITCH_HZ });
  tone.connect(gate).connect(destination);
  tone.start();
  tone.stop(currentTime + (count * periodMs) / 1000);
}
