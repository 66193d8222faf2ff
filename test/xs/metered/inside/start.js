/** The first callback of every machine. It gets the names of Node's functions, and the board's plain values. */

import Time from "time";
import main from "./main.js";
import { outside } from "./outside.js";

globalThis.callbacks = [
  (text) => {
    const { names, board } = JSON.parse(text);
    names.forEach((name, index) => (outside[name] = globalThis.natives[index]));
    delete globalThis.natives;
    Object.defineProperty(Time, "ticks", { get: outside.ticks });
    outside.waive();
    main(board);
  },
];
