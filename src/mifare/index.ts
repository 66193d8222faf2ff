export * from "./access.js";
export * from "./geometry.js";
export * from "./guard.js";
export * from "./trailer.js";
export * from "./uid.js";
export * from "./value.js";
