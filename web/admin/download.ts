import { element } from "../shared/dom.js";

const KEEP_MS = 60_000;

export function download(stem: string, extension: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", {
    href,
    download: `wicket-${stem}-${new Date().toISOString().slice(0, 10)}.${extension}`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
