import assert from "node:assert/strict";
import { restoreBackup } from "#hub/backup/restore";
import { accessService } from "#hub/groups/access";
import { putGroup } from "#hub/groups/groups";
import { scratch } from "../../support/command.js";
import { PHONE } from "../../web/visitor.js";
import { startSite } from "../site.js";

export default {
  async "hub: an admin downloads a backup, and checks the hub after restoring it"(visitor, t) {
    const site = await startSite(t);
    const everywhere = { name: "Rowers", grants: [{ place: "*", schedule: null }] };
    const group = site.hub.service(accessService).change(() => putGroup(site.hub, everywhere));
    const { id } = await site.admin.post("/api/members", { name: "Ann Lee", groups: [group] });
    await site.admin.post(`/api/members/${id}/cards`, { uid: "1BEC07EC" });
    const file = `${scratch(t)}/backup.tar.gz`;
    const page = await visitor.signInAs(site, "admin");
    await visitor.go("Backups");
    await visitor.press("Back up now");
    await visitor.see("The backup is made.");
    await visitor.look("hub-backups");
    const [download] = await Promise.all([page.waitForEvent("download"), visitor.go("Download a backup")]);
    assert.match(download.suggestedFilename(), /^wicket-backup-.*\.tar\.gz$/);
    await download.saveAs(file);
    await visitor.leave();
    await site.admin.post("/api/cards/1BEC07EC/revoke", { lost: true });
    await site.settled();

    const restored = await site.restart({}, () => restoreBackup(file, site.folder));
    await visitor.signInAs(restored, "admin", PHONE);
    await visitor.go("See to it");
    await visitor.heading("Check the restored hub");
    await visitor.heading("Would be let in again: 1 card");
    await visitor.see("Ann Lee (1BEC07EC)");
    await visitor.look("hub-restored-phone", true);
    await visitor.press("Send to the doors and tills", "Let them in");
    await visitor.page.getByText("restored from a backup").waitFor({ state: "detached" });
  },
};
