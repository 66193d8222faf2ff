/** Replacing the card list: in one long body, or in several short calls. */

import { checkInteger, checkList } from "../check.js";
import { CARD_FIELDS } from "../model/cards.js";
import { hasCode } from "../store/index.js";
import { checkArguments, checkFields } from "./arguments.js";
import { CARDS_PER_PAGE } from "./card-operations.js";
import type { ListReplacement } from "./list-replacement.js";
import { ListUpload } from "./list-upload.js";
import { MAX_ITEMS, operations } from "./operation.js";

function abortingOnError(list: ListReplacement, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!hasCode(error, "busy")) list.abort();
    throw error;
  }
}

export const LIST_OPERATIONS = operations({
  replaceCards: {
    method: "PUT",
    path: "/api/cards",
    role: "admin",
    fields: ["count", "cards", ...CARD_FIELDS],
    upload: (call) => new ListUpload(call, call.controller.unit.configuration.schedules),
  },
  beginList: { method: "POST", path: "/api/new-list", role: "admin", run: ({ list }) => list.begin() },
  addToList: {
    method: "POST",
    path: "/api/new-list/cards",
    role: "admin",
    fields: ["offset", "cards", ...CARD_FIELDS],
    run: ({ list }, args) =>
      abortingOnError(list, () => {
        const { offset, cards } = args;
        checkFields(args, ["offset", "cards"]);
        const given = checkList("cards", cards, CARDS_PER_PAGE).map((card) => checkArguments(card));
        list.add(checkInteger("offset", offset, 0, MAX_ITEMS), given);
      }),
  },
  commitList: {
    method: "POST",
    path: "/api/new-list/commit",
    role: "admin",
    fields: ["count"],
    run: ({ list, by }, { count }) =>
      abortingOnError(list, () => list.commit(checkInteger("count", count, 0, MAX_ITEMS), by)),
  },
  abortList: { method: "DELETE", path: "/api/new-list", role: "admin", run: ({ list }) => list.abort() },
});
