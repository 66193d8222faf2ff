import Resource from "Resource";
import type { Asset } from "../../board/network.js";
import { pageAsset } from "../../net/http/page.js";

/** A view of the resource where it lies in flash, so the page costs no memory. */
export function asset(path: string): Asset | undefined {
  return pageAsset("admin", path, (name) => new Uint8Array(new Resource(name) as unknown as ArrayBuffer));
}
