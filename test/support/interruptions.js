/** Ways to end a tap of alice's card at this instant. */
export const INTERRUPTIONS = {
  "the card leaves": (site) => site.play("take alice"),
  "the power is cut": (site) => site.play("power cut; take alice"),
  "the reply is lost": (site) => {
    site.world.toHost.connected = false;
    site.play("wait 60ms; take alice");
    site.world.toHost.connected = true;
  },
};

/**
 * Calls `trial` for each millisecond below `endMs`. Where that changed the card's memory, as a write
 * that is under way does, it is called again for each other outcome of a torn write.
 */
export function sweep(site, endMs, interrupt, trial) {
  for (let ms = 0; ms < endMs; ms++) {
    let writing = false;
    for (const tear of ["garbage", "old", "new"]) {
      if (tear !== "garbage" && !writing) break;
      site.world.reader.behaviour.tear = tear;
      site.events.length = 0;
      const hastyTap = () => {
        site.play(`put alice; wait ${ms}ms`);
        const before = Buffer.from(site.card("alice").memory);
        interrupt(site);
        writing ||= !before.equals(site.card("alice").memory);
      };
      trial(hastyTap, `${ms} ms, ${tear}`, tear);
    }
  }
}
