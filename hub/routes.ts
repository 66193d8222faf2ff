/** The whole API. Each key is a method and a path. */

import { backupRoutes } from "./backup/routes.js";
import { booksRoutes } from "./books/routes.js";
import { demoRoutes } from "./demo/routes.js";
import { recordRoutes } from "./records/routes.js";
import { groupRoutes } from "./groups/routes.js";
import { historyRoutes } from "./history/routes.js";
import { listRoutes } from "./lists/routes.js";
import { cardRoutes } from "./members/card-routes.js";
import { memberRoutes } from "./members/routes.js";
import { tapRoutes } from "./members/tap-routes.js";
import { privacyRoutes } from "./privacy/routes.js";
import { siteRoutes } from "./site/routes.js";
import { staffRoutes } from "./staff/routes.js";
import { sessionRoutes } from "./staff/session-routes.js";
import { boardRoutes } from "./units/board-routes.js";
import { firmwareRoutes } from "./units/firmware-routes.js";
import { unitRoutes } from "./units/routes.js";

export const ROUTES = {
  ...sessionRoutes,
  ...staffRoutes,
  ...siteRoutes,
  ...unitRoutes,
  ...boardRoutes,
  ...firmwareRoutes,
  ...recordRoutes,
  ...demoRoutes,
  ...backupRoutes,
  ...booksRoutes,
  ...memberRoutes,
  ...cardRoutes,
  ...tapRoutes,
  ...groupRoutes,
  ...listRoutes,
  ...historyRoutes,
  ...privacyRoutes,
};
