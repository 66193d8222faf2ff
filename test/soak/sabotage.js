import test from "ava";
import { soakSite } from "./site.js";
import { Tally } from "./tally.js";

/** A site may never meet the breakage, or another checker may see it first. */
const SITES = 12;

function failureOf(site) {
  try {
    soakSite(site, new Tally());
  } catch (error) {
    return error;
  }
}

/** `wrong` stands in for the method or getter, and is given the right one before the arguments. */
export function catches(checker, what, [kind, name, wrong], units, taps = 1000) {
  test.serial(`the ${checker} checker catches ${what}`, (t) => {
    const property = Object.getOwnPropertyDescriptor(kind.prototype, name);
    const part = property.get ? "get" : "value";
    t.teardown(() => Object.defineProperty(kind.prototype, name, property));
    Object.defineProperty(kind.prototype, name, {
      [part](...args) {
        return wrong.call(this, property[part].bind(this), ...args);
      },
    });
    const others = [];
    for (let seed = 1; seed <= SITES; seed++) {
      const failure = failureOf({ seed, taps, names: units.split(" ") });
      if (failure?.checker === checker) return t.pass();
      others.push(failure?.message ?? "nothing");
    }
    t.fail(`the sites failed at: ${others.join("; ")}`);
  });
}
