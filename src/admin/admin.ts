/** The one table of what can be done to a unit. Every way in, a scenario too, goes through it. */

import { checkInteger, checkList } from "../check.js";
import type { Controller } from "../controller.js";
import { hasCode } from "../store/index.js";
import { CARDS_PER_PAGE, CARD_OPERATIONS } from "./card-operations.js";
import { ListReplacement } from "./list-replacement.js";
import type { Arguments, Operation } from "./operation.js";
import { SETUP_OPERATIONS } from "./setup-operations.js";
import { TILL_OPERATIONS } from "./till-operations.js";
import { UNIT_OPERATIONS } from "./unit-operations.js";

const MOST_CARDS = 0xffffff;

function abortingOnError(list: ListReplacement, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!hasCode(error, "busy")) list.abort();
    throw error;
  }
}

const LIST_OPERATIONS = Object.freeze({
  beginList: ({ list }) => list.begin(),
  addToList: ({ list }, { offset, cards }) =>
    abortingOnError(list, () => {
      const given = checkList("cards", cards, CARDS_PER_PAGE).map((card) => checkArguments(card));
      list.add(checkInteger("offset", offset, 0, MOST_CARDS), given);
    }),
  commitList: ({ list, by }, { count }) =>
    abortingOnError(list, () => list.commit(checkInteger("count", count, 0, MOST_CARDS), by)),
  abortList: ({ list }) => list.abort(),
} satisfies Record<string, Operation>);

export const OPERATIONS = Object.freeze({
  ...UNIT_OPERATIONS,
  ...CARD_OPERATIONS,
  ...LIST_OPERATIONS,
  ...SETUP_OPERATIONS,
  ...TILL_OPERATIONS,
});

export type OperationName = keyof typeof OPERATIONS;

function checkArguments(args: unknown): Arguments {
  if (typeof args === "object" && args !== null && !Array.isArray(args)) return args as Arguments;
  throw new RangeError("expected a JSON object");
}

export class Admin {
  readonly #controller: Controller;
  readonly #list: ListReplacement;

  constructor(controller: Controller) {
    this.#controller = controller;
    this.#list = new ListReplacement(controller.unit);
  }

  /** `done` is called exactly once. */
  call(
    name: string,
    args: unknown,
    by: string,
    done: (error: Error | undefined, result?: unknown) => void,
  ): void {
    const controller = this.#controller;
    controller.schedule(() => {
      if (!Object.hasOwn(OPERATIONS, name))
        throw new RangeError(`there is no operation "${name.slice(0, 40)}"`);
      const operation: Operation = OPERATIONS[name as OperationName];
      const result = operation({ controller, list: this.#list, by }, checkArguments(args));
      // After a change, the card on the reader may deserve another answer.
      if (!["get", "list", "read"].some((verb) => name.startsWith(verb))) controller.unit.field.rearm();
      return result;
    }, done);
  }
}
