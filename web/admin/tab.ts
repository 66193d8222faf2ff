/**
 * Who this tab is to the till. A duplicated tab inherits `sessionStorage`, so the name is put there only as
 * the page goes away: a reload finds it, and a duplicate does not.
 */

import { toHex } from "../../src/bytes.js";

const KEY = "wicket.caller";

/** randomUUID is missing from pages that come over plain HTTP. */
export const randomId = (): string => `web-${toHex(crypto.getRandomValues(new Uint8Array(8)))}`;

const handedOver = sessionStorage.getItem(KEY);
sessionStorage.removeItem(KEY);

export const caller = handedOver ?? randomId();

/** Whether what `sessionStorage` holds is this tab's own. A browser discards a tab with no `pagehide`. */
export const isSameTab =
  handedOver !== null || ("wasDiscarded" in document && document.wasDiscarded === true);

addEventListener("pagehide", () => sessionStorage.setItem(KEY, caller));
addEventListener("pageshow", () => sessionStorage.removeItem(KEY));
