import { join } from "node:path";
import { scratch } from "../../support/command.js";
import { PHONE } from "../../web/visitor.js";
import { startSite } from "../site.js";
import { ANN, BOB, BY_UID, ledgerAt } from "../units/support.js";

export default {
  async "hub: an edited export is marked, disputed and removed"(visitor, t) {
    const site = await startSite(t, BY_UID);
    const { front } = site.units;
    for (const uid of [BOB, ANN]) await front.tap(uid);
    await site.settled();
    const lines = ledgerAt(front).map((it) => `${JSON.stringify(it).replace(ANN, "3BEC07EC")}\n`);
    const file = join(scratch(t, { "front.jsonl": lines.join("") }), "front.jsonl");
    await visitor.signInAs(site, "admin", PHONE, `/units/${front.id}`);
    await visitor.press("Take in an export");
    await visitor.field("File").setInputFiles(file);
    await visitor.press("Take it in");
    await visitor.see("of them were new");
    await visitor.go("History");
    await visitor.see("From a file");
    await visitor.go("See to it");
    await visitor.see("somebody has changed the file");
    await visitor.look("hub-disputed-phone", true);
    await visitor.press("Remove these records", "Remove them");
    await visitor.see("The hub has only what the board has sent itself.");
  },
};
