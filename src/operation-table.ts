/** The one table of what can be done to a unit. Every way in, a scenario too, goes through it. */

import { AUTH_OPERATIONS } from "./auth/auth-operations.js";
import { MQTT_OPERATIONS } from "./net/mqtt/mqtt-operations.js";
import { NETWORK_OPERATIONS } from "./net/network-operations.js";
import { BACKUP_OPERATIONS } from "./operations/backup-operations.js";
import { CARD_OPERATIONS } from "./operations/card-operations.js";
import { CLOSE_OPERATIONS } from "./operations/close-operations.js";
import { COMPACT_OPERATIONS } from "./operations/compact-operations.js";
import { LIST_OPERATIONS } from "./operations/list-operations.js";
import { PRODUCT_OPERATIONS } from "./operations/product-operations.js";
import { REVOCATION_OPERATIONS } from "./operations/revocation-operations.js";
import { SETUP_OPERATIONS } from "./operations/setup-operations.js";
import { TILL_OPERATIONS } from "./operations/till-operations.js";
import { UNIT_OPERATIONS } from "./operations/unit-operations.js";
import { UPDATE_OPERATIONS } from "./operations/update-operations.js";

export const OPERATIONS = Object.freeze({
  ...UNIT_OPERATIONS,
  ...CARD_OPERATIONS,
  ...LIST_OPERATIONS,
  ...REVOCATION_OPERATIONS,
  ...SETUP_OPERATIONS,
  ...TILL_OPERATIONS,
  ...PRODUCT_OPERATIONS,
  ...CLOSE_OPERATIONS,
  ...BACKUP_OPERATIONS,
  ...COMPACT_OPERATIONS,
  ...AUTH_OPERATIONS,
  ...NETWORK_OPERATIONS,
  ...MQTT_OPERATIONS,
  ...UPDATE_OPERATIONS,
});

export type OperationName = keyof typeof OPERATIONS;
