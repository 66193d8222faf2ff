import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Its path, or undefined if it is not installed. */
export const MOSQUITTO = [...process.env.PATH.split(delimiter), "/usr/sbin", "/usr/local/sbin"]
  .map((folder) => join(folder, "mosquitto"))
  .find((path) => existsSync(path));
