import { ALL_STAFF } from "../../../hub/roles.js";
import type { Page } from "../page.js";
import { Backups } from "../site/backups.js";
import { SiteSettings } from "../site/settings.js";
import { Account } from "./account.js";
import { AuditTrail } from "./audit.js";
import { StaffList } from "./staff.js";

export const staffPages: Page[] = [
  { path: "/staff", title: "Staff", roles: ["admin"], view: StaffList, menu: 80, icon: "shield" },
  { path: "/audit", title: "Audit trail", roles: ["admin"], view: AuditTrail, menu: 82, icon: "list" },
  { path: "/backups", title: "Backups", roles: ["admin"], view: Backups, menu: 85, icon: "archive" },
  { path: "/settings", title: "Settings", roles: ["admin"], view: SiteSettings, menu: 90, icon: "settings" },
  { path: "/account", title: "Your account", roles: ALL_STAFF, view: Account, menu: 99, icon: "person" },
];
