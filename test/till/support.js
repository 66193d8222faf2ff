import { WRITE } from "../support/site.js";

/** The card leaves when it has the new block, or with `paid` false just before it gets it. */
export function pulledAway(site, steps, paid = true, name = "alice") {
  const { reader, timeline } = site.world;
  reader.intercept = ({ code }) =>
    void (code === WRITE && timeline.after(paid ? 5200 : 0, () => reader.take(site.card(name))));
  const events = site.play(`${steps}; tap ${name} 500ms; wait 500ms`);
  reader.intercept = undefined;
  return events;
}

/** What the ledger says that all cards hold together. */
export const booked = (site) => site.records.reduce((sum, { change = 0 }) => sum + change, 0);
