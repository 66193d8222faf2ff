import test from "ava";
import { MAX_PRODUCTS, MAX_PRODUCT_BYTES } from "#src/operations/product-list";
import { MAX_DOCUMENT_BYTES } from "#src/store/index";
import { Site, outcome } from "./support.js";

const PATH = "/api/till/products";
const openTill = () => Site.open({ settings: { mode: "till", tillId: 1 } });
const many = (count, name) => Array.from({ length: count }, (_, index) => ({ name, price: 100 + index }));

test("products come back as they were given, to a cashier too, and outlast a power cut", (t) => {
  const site = openTill();
  t.deepEqual(site.ok("GET", PATH), { products: [] });
  const odd = ['0,5 l "Hell" \\n', "<b>🍺</b>", "12 34"].map((name) => ({ name, price: 2147483647 }));
  const products = [...odd, ...many(40, "Квас домашний большой")];
  t.deepEqual(site.ok("PUT", PATH, { products }), { count: 43 });
  const { token } = site.call("createToken", { name: "bar", role: "cashier" });
  t.like(site.ok("GET", "/api/events", undefined, { token }).events, [{ action: "products" }]);
  site.steps("power cut", "wait 5s");
  t.deepEqual(site.ok("GET", PATH, undefined, { token }), { products });
  site.ok("PUT", PATH, { products: [] });
  t.deepEqual(site.ok("GET", PATH), { products: [] });
});

test("a bad list of products is refused with its cause, and the old one stays", (t) => {
  const site = openTill();
  const products = many(2, "Pils");
  site.ok("PUT", PATH, { products });
  for (const [body, message] of [
    [{}, /products must be a list/],
    [{ products: [], name: "Pils" }, /does not belong/],
    [{ products: [{ name: "Pils" }] }, /price of "Pils"/],
    [{ products: [{ name: "Pils", price: 3.5 }] }, /minor units/],
    ...["", " Pils", "a\n1 b", "x".repeat(31), 7].map((name) => [{ products: many(1, name) }, /1 to 30/]),
    [{ products: many(MAX_PRODUCTS + 1, "Pils") }, /at most 60 products/],
    [{ products: many(40, "酒".repeat(30)) }, /only the first 21 products fit.*shorten/],
    [{ products: many(40, '"'.repeat(30)) }, /only the first 31 products fit/],
  ]) {
    const reply = site.request("PUT", PATH, body);
    t.is(outcome(reply), "400 invalid");
    t.regex(reply.json.error, message);
  }
  t.is(outcome(site.request("PUT", PATH, { products: many(1, "x".repeat(600)) })), "413 too-large");
  t.deepEqual(site.ok("GET", PATH), { products });
});

test("the largest products and a close leave room for the largest checkpoint, and 1.5 KB more", (t) => {
  const site = openTill();
  site.ok("PUT", PATH, { products: many(MAX_PRODUCT_BYTES / 64, "ж".repeat(29)) });
  const most = 2147483647;
  site.ok("POST", "/api/till/close", { number: 1, through: 1, expected: -most, counted: most, float: most });
  const { state } = site.world.controller.unit.storage;
  state.write("till", "x".repeat(MAX_DOCUMENT_BYTES - 2));
  state.write("others", "x".repeat(1536));
  t.is(state.read("others").length, 1536);
});

test("a backup carries the products, and one without any leaves them alone", (t) => {
  const [site, other] = [openTill(), openTill()];
  const empty = site.ok("GET", "/api/backup");
  t.false("products" in empty);
  const products = many(40, "Weißbier");
  site.ok("PUT", PATH, { products });
  const backup = site.ok("GET", "/api/backup");
  t.is(outcome(other.request("POST", "/api/restore", { ...backup, products: "none" })), "400 invalid");
  for (const restored of [backup, empty]) {
    other.ok("POST", "/api/restore", restored);
    t.deepEqual(other.ok("GET", PATH), { products });
  }
});

test("the products outlast an image, which replaces the settings and the cards", (t) => {
  const site = openTill();
  const products = many(3, "Pils");
  site.ok("PUT", PATH, { products });
  for (const name of ["settings", "cards"]) site.world.esp32.hardware.flash[name].fill(0xff);
  site.steps("power cut", "wait 5s");
  const { token } = site.call("createToken", { name: "new", role: "cashier" });
  t.deepEqual(site.ok("GET", PATH, undefined, { token }), { products });
});
