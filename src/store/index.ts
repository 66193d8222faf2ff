export { CardList, type CardListReplacement } from "./card-list.js";
export { Counters } from "./counters.js";
export { Documents, MAX_DOCUMENT_BYTES } from "./documents.js";
export { hasCode, StoreError } from "./errors.js";
export { APP_SLOTS, type FlashSize, LAYOUTS } from "./layout.js";
export { MAX_PAYLOAD_BYTES, RECORD_OVERHEAD_BYTES } from "./ledger-sector.js";
export { Ledger } from "./ledger.js";
export type { Store } from "./store.js";
