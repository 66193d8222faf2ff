// A reader that restarts drops its field, and then sees nothing. Neither may pass for the card being lifted.
import test from "ava";
import { till } from "../support/site.js";

const CONFIG = 0x52;

function atFixedPrice() {
  const site = till();
  site.play("set price 10; wait 3s");
  return site;
}

test("a halted card that a reader's restart has woken does not pay the next sale", (t) => {
  const site = till(1000, { reader: { strict: false } });
  const events = site.play("sale 10; put alice; wait 500ms; reader reset; wait 1s; sale 20; wait 3s");
  t.deepEqual(events.payments, ["sale done"]);
});

test("a card is not taken to have left when the reader restarts again straight after its Config", (t) => {
  const site = atFixedPrice();
  const { reader, timeline } = site.world;
  site.play("put alice; wait 1s");
  let restarts = 2;
  reader.onEvent = ({ code }) => code === CONFIG && restarts-- > 0 && timeline.after(0, () => reader.reset());
  t.deepEqual(site.play("reader reset; wait 5s").payments, []);
  t.is(site.balance("alice"), 990);
});

test("a restart of the reader that an administrator's long task hides is no new tap", (t) => {
  const site = till(1000, { reader: { strict: false } });
  const { reader, controller, esp32 } = site.world;
  site.play("sale 10; put alice; wait 3s");
  const erase = () => {
    reader.reset();
    esp32.processor.stall(400_000);
  };
  controller.schedule({ work: erase, done: () => undefined });
  t.deepEqual(site.play("wait 1s; sale 20; wait 3s").payments, []);
});
