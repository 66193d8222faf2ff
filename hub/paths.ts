import { join } from "node:path";

export const DATABASE_FILE = "hub.db";

/** The part of a site's folder that belongs to the hub. */
export function hubFolder(siteFolder: string): string {
  return join(siteFolder, "hub");
}

export function databasePath(siteFolder: string): string {
  return join(hubFolder(siteFolder), DATABASE_FILE);
}
