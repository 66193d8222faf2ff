import { ALL_STAFF } from "../../../hub/roles.js";
import type { Page } from "../page.js";
import { Firmware } from "./firmware.js";
import { Overview } from "./overview.js";
import { UnitList } from "./unit-list.js";
import { UnitPage } from "./unit.js";
import "./units.css";

export const unitPages: Page[] = [
  { path: "/", title: "Overview", roles: ALL_STAFF, view: Overview, menu: 0, icon: "home" },
  { path: "/units", title: "Doors and tills", roles: ["admin"], view: UnitList, menu: 40, icon: "door" },
  { path: "/units/:id", title: "Unit", roles: ALL_STAFF, view: UnitPage },
  { path: "/firmware", title: "Firmware", roles: ["admin"], view: Firmware, menu: 42, icon: "upload" },
];
