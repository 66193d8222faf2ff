import { ALL_STAFF } from "../../../hub/roles.js";
import { Groups } from "../groups/groups.js";
import { Schedules } from "../groups/schedules.js";
import { History } from "../history/history.js";
import type { Page } from "../page.js";
import { Privacy } from "../privacy/privacy.js";
import { Card } from "./card.js";
import { Import } from "./import.js";
import { Member } from "./member.js";
import { Members } from "./members.js";
import "./members.css";

const AT_THE_DESK = ["admin", "desk"] as const;

export const memberPages: Page[] = [
  { path: "/members", title: "Members", roles: ALL_STAFF, view: Members, menu: 20, icon: "person" },
  { path: "/members/import", title: "Import members", roles: ["admin"], view: Import },
  { path: "/members/:id", title: "Member", roles: ALL_STAFF, view: Member },
  { path: "/cards/:uid", title: "Card", roles: ALL_STAFF, view: Card },
  { path: "/history", title: "History", roles: AT_THE_DESK, view: History, menu: 22, icon: "clock" },
  { path: "/groups", title: "Groups", roles: AT_THE_DESK, view: Groups, menu: 24, icon: "people" },
  { path: "/schedules", title: "Schedules", roles: AT_THE_DESK, view: Schedules, menu: 26, icon: "calendar" },
  { path: "/privacy", title: "Privacy", roles: ["admin"], view: Privacy, menu: 28, icon: "shield" },
];
