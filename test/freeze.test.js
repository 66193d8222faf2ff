import test from "ava";
import { withFrozenConstants } from "../boards/freeze.js";

test("a module's constants, functions and classes are frozen, and its variables are not", async (t) => {
  const code = `
    export const table = [], other = {};
    export let state = {};
    export function* job() { const inner = []; yield inner; }
    export class Part {}
    export default function () {} // and no line end`;
  const module = await import(`data:text/javascript,${encodeURIComponent(withFrozenConstants(code))}`);
  const frozen = Object.keys(module).filter((name) => Object.isFrozen(module[name]));
  t.deepEqual(frozen, ["Part", "job", "other", "table"]);
});
