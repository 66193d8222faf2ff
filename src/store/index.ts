export { type Card, CardList, type CardListReplacement, MAX_NAME_BYTES } from "./card-list.js";
export { Counters, type KeepCounter } from "./counters.js";
export { Documents, MAX_DOCUMENT_BYTES } from "./documents.js";
export { FORMAT_VERSION } from "./encoding.js";
export { hasCode, StoreError, type StoreErrorCode } from "./errors.js";
export { type FlashSize, LAYOUTS } from "./layout.js";
export {
  type LedgerEntry,
  type LedgerRecord,
  MAX_PAYLOAD_BYTES,
  RECORD_OVERHEAD_BYTES,
} from "./ledger-sector.js";
export { Ledger } from "./ledger.js";
export type { Store } from "./store.js";
