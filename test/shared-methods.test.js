import test from "ava";
import { withSharedMethods } from "../boards/shared-methods.js";

test("private methods move to the prototype, and fields, statics and a subclass's methods stay", async (t) => {
  const code = `
    export class Base {
      #field = "#step";
      static #make() { return 1; }
      get #twice() { return 2 * Base.#make(); }
      *#step() { yield this.#field; }
      run() { return [...this.#step(), this.#twice, new (class { #step = 3; n = this.#step; })().n]; }
    }
    export class Derived extends Base {
      #step() { return "own"; }
      own() { return this.#step(); }
    }`;
  const shared = withSharedMethods(code);
  t.is(shared.length, code.length);
  const { Base, Derived } = await import(`data:text/javascript,${encodeURIComponent(shared)}`);
  t.deepEqual(Object.getOwnPropertyNames(Base.prototype), ["constructor", "$twice", "$step", "run"]);
  t.deepEqual([new Derived().run(), new Derived().own()], [["#step", 2, 3], "own"]);
  t.deepEqual(Object.keys(new Base()), []);
});
