import type { FunctionComponent } from "preact";
import type { Role } from "../../hub/roles.js";
import type { IconName } from "./ui/icon.js";

export interface Page {
  /** As in "/members/:id". */
  path: string;
  title: string;
  roles: readonly Role[];
  view: FunctionComponent<{ params: Record<string, string> }>;
  /** Its place in the navigation, if it has one. Each twenty are a section. */
  menu?: number;
  icon?: IconName;
}
