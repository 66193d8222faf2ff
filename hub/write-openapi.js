/** `npm run hub:openapi`: describes the built hub's routes in docs/hub-openapi.json. */

import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { describeApi } from "#hub/http/openapi";
import { ROUTES } from "#hub/routes";

const filepath = fileURLToPath(new URL("../docs/hub-openapi.json", import.meta.url));
const style = { ...(await resolveConfig(filepath)), filepath };
writeFileSync(filepath, await format(JSON.stringify(describeApi(ROUTES)), style));
