import { MAX_CHANGES } from "../../src/net/mqtt/hub-operations.js";
import { type Message, firstThatFit } from "./channel.js";
import type { WantedList } from "./wanted-list.js";

/** The requests that replace a unit's list. The old one serves until the last of them. */
export function* wholeListRequests({ cards }: WantedList): Generator<Message["request"], void> {
  // An earlier try may have left one open.
  yield { operation: "abortList" };
  yield { operation: "beginList" };
  for (let offset = 0; offset < cards.length;) {
    const part = firstThatFit(cards.slice(offset, offset + MAX_CHANGES));
    yield { operation: "addToList", args: { offset, cards: part } };
    offset += part.length;
  }
  yield { operation: "commitList", args: { count: cards.length } };
}
