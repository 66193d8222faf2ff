/** The whole API. Each key is a method and a path. */

import { backupRoutes } from "./backup/routes.js";
import { siteRoutes } from "./site/routes.js";
import { staffRoutes } from "./staff/routes.js";
import { sessionRoutes } from "./staff/session-routes.js";

export const ROUTES = {
  ...sessionRoutes,
  ...staffRoutes,
  ...siteRoutes,
  ...backupRoutes,
};
