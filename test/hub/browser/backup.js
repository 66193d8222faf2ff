import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { restoreBackup } from "#hub/backup/restore";
import { accessService } from "#hub/groups/access";
import { putGroup } from "#hub/groups/groups";
import { scratch } from "../../support/command.js";
import { PHONE } from "../../web/visitor.js";
import { startSite } from "../site.js";
import { PASSWORD, until } from "../support/hub.js";
import { spawnHub } from "../support/process.js";
import { unitsOf } from "../units/support.js";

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

    await site.restart({}, () => {
      rmSync(site.folder, { recursive: true });
      return restoreBackup(file, site.folder);
    });
    await visitor.open(site.setupUrl, PHONE);
    await visitor.see("the old passwords no longer work");
    await visitor.fill({ "Your name": "Ada", Password: PASSWORD }, "Save and sign in");
    await visitor.heading("Which boards are still yours?");
    await visitor.field("The door front").check();
    await visitor.look("hub-boards-phone", true);
    await visitor.press("Keep the ticked ones");
    await until(() => {
      if (site.units.front.isPausing) site.units.front.hurry(100);
      return unitsOf(site).isOnline(site.units.front.id);
    });
    await visitor.heading("Check the restored hub");
    await visitor.heading("Would be let in again: 1 card");
    await visitor.see("Ann Lee (1BEC07EC)");
    await visitor.look("hub-restored-phone", true);
    await visitor.press("Send to the doors and tills", "Let them in");
    await visitor.page.getByText("restored from a backup").waitFor({ state: "detached" });
  },

  async "hub: an admin goes back to a daily backup in the console"(visitor, t) {
    const hub = await spawnHub(t, [], { cwd: scratch(t) });
    await hub.admin.post("/api/backups");
    await hub.admin.post("/api/members", { name: "Ann Lee" });
    await visitor.signInAs(hub, "admin", PHONE, "/backups");
    visitor.provoke(/ERR_CONNECTION|ERR_EMPTY_RESPONSE|401/);
    await visitor.press("Restore");
    await visitor.look("hub-restore-phone");
    await visitor.press("Restore it");
    await visitor.heading("Sign in");
    await visitor.fill({ Name: "Ada", Password: PASSWORD }, "Sign in");
    await visitor.heading("Check the restored hub");
    await visitor.see("Staff are as before the restore.");
  },
};
