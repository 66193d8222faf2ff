import { readFileSync } from "node:fs";
import type { Asset } from "../../src/board/network.js";
import { pageAsset } from "../../src/net/http/page.js";

function readBuilt(name: string): Uint8Array {
  try {
    return readFileSync(new URL(`../../web/${name}`, import.meta.url));
  } catch (cause) {
    throw new Error('the pages have not been built: run "npm run build"', { cause });
  }
}

export function pageFiles(page: "admin" | "bench"): (path: string) => Asset | undefined {
  return (path) => pageAsset(page, path, readBuilt);
}
