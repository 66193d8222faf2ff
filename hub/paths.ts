import { join } from "node:path";

/** The part of a site's folder that belongs to the hub. */
export const HUB_FOLDER = "hub";
export const DATABASE_FILE = "hub.db";

export function hubFolder(siteFolder: string): string {
  return join(siteFolder, HUB_FOLDER);
}

export function databasePath(siteFolder: string): string {
  return join(hubFolder(siteFolder), DATABASE_FILE);
}
