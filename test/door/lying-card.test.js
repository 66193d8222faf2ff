// A card that has lain on the reader for 2.5 s must not open the door again after a power cut.
import test from "ava";
import { WRITE, door, loseReplies } from "../support/site.js";

test("the time that a poor line takes to serve a card counts as lying", (t) => {
  const site = door("secure");
  loseReplies(site.world.reader, WRITE, 3);
  t.deepEqual(site.play("put alice; wait 2700ms; power cut; wait 3s").reasons, ["ok"]);
});

test("a card counts as lying although the polls are held up at that moment", (t) => {
  const site = door();
  const first = site.play("put alice; wait 2400ms");
  site.world.reader.intercept = () => ({ loseReply: true });
  site.play("wait 300ms; power cut");
  site.world.reader.intercept = undefined;
  t.deepEqual([first.reasons, site.play("wait 3s").reasons], [["ok"], []]);
});

test("a card counts as lying at a unit that has had no time to format its flash", (t) => {
  const site = door("uid", { flashTimes: "worst" });
  site.flash.state.fill(0xff);
  t.deepEqual(site.play("power cut; put alice; wait 3200ms; power cut; wait 3s").reasons, ["ok"]);
});

test("a card that is still there when a second one has come and gone stays lying", (t) => {
  const steps = "put alice; wait 3s; put bob; wait 500ms; take bob; wait 200ms; power cut; wait 3s";
  t.deepEqual(door().play(steps).reasons, ["ok", "several-cards"]);
});

test("a card that was only tapped opens at once after a power cut", (t) => {
  t.deepEqual(door().play("tap alice; wait 3s; power cut; tap alice 1s").reasons, ["ok", "ok"]);
});
