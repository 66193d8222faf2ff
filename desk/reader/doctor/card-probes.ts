/** Probes that need a card and only read it. Each gets the card freshly selected. */

import { sameBytes } from "../../../src/bytes.js";
import {
  decodeTrailer,
  firstBlockOf,
  isKeyBUsable,
  trailerOf,
  uidToBytes,
} from "../../../src/mifare/index.js";
import * as commands from "../../../src/reader/commands.js";
import { STATUS } from "../../../src/reader/errors.js";
import { type Job, send } from "../../../src/reader/job.js";
import type { HeldCard, Key } from "../held-card.js";
import {
  type Observation,
  type Point,
  asAssumed,
  differs,
  handled,
  judged,
  notTried,
  statusOf,
} from "./probe.js";

export interface Subject {
  card: HeldCard;
  sector: number;
  key: Key;
}

export interface CardProbe extends Point {
  needsKey?: boolean;
  observe(subject: Subject): Job<Observation>;
}

const answers = (mode: commands.RequestMode): Job<boolean> => send(commands.probe(mode));
const flipped = (bytes: Uint8Array): Uint8Array =>
  bytes.map((byte, index) => (index === 1 ? byte ^ 0x5a : byte));
const UNREADABLE = notTried("this key may not read there; choose another --sector");

export const CARD_PROBES: readonly CardProbe[] = [
  {
    id: "request-when-awake",
    assumed: "a selected card ignores one Request, and answers the next",
    *observe() {
      if (yield* answers("all")) return handled("it answered the first");
      return (yield* answers("all")) ? asAssumed("it answered the second") : differs("it answered neither");
    },
  },
  {
    id: "halt",
    assumed: "a halted card answers only Request mode 1",
    *observe() {
      yield* send(commands.halt());
      if (yield* answers("idle")) return differs("it answered mode 0");
      return (yield* answers("all")) ? asAssumed("it answered only mode 1") : differs("it answered neither");
    },
  },
  {
    id: "reset-0",
    assumed: "Reset(0) turns the field off until the next Request",
    *observe() {
      yield* send(commands.halt());
      yield* send(commands.reset(0));
      yield 20;
      // Only a card that has lost power forgets that it was halted.
      if ((yield* answers("idle")) || (yield* answers("idle")))
        return asAssumed("the card lost power, and Request brought it back");
      return differs((yield* answers("all")) ? "the field stayed on" : "the field stayed off");
    },
  },
  {
    id: "close",
    assumed: "after Close, no card is seen until Config",
    *observe() {
      yield* send(commands.standby());
      const seen =
        (yield* statusOf(commands.request("all"))) === 0 || (yield* statusOf(commands.request("all"))) === 0;
      yield* send(commands.config());
      return seen ? handled("the card was seen") : asAssumed("no card was seen");
    },
  },
  {
    id: "card-nak",
    assumed: "a Read that the card refuses gives status 10; Philips' library gives 6",
    *observe({ sector }) {
      const status = yield* statusOf(commands.read(firstBlockOf(sector)));
      if (status === STATUS.ok) return differs("the card was read without a key");
      return (status === STATUS.notAuthenticated ? asAssumed : handled)(`status ${status}`);
    },
  },
  {
    id: "wrong-key",
    assumed: "a wrong key gives status 4, or else 1",
    needsKey: true,
    *observe({ sector, key }) {
      const status = yield* statusOf(commands.authKey(key.type, sector, flipped(key.bytes)));
      const verdict = status === STATUS.authFailed ? asAssumed : status === STATUS.noCard ? handled : differs;
      return verdict(`status ${status}`);
    },
  },
  {
    id: "uid-order",
    assumed: "Anticoll gives the UID in the order of block 0",
    *observe({ card, key }) {
      const block = (yield* card.opens(0, key)) ? yield* card.read(0, key) : undefined;
      if (!block) return notTried("this key does not read block 0");
      const [uid, stored] = [uidToBytes(card.uid), block.subarray(0, 4)];
      if (sameBytes(uid, uid.toReversed())) return notTried("this UID reads the same both ways");
      if (sameBytes(uid, stored)) return asAssumed("the same order");
      return differs(sameBytes(uid.toReversed(), stored) ? "reversed" : "block 0 holds another UID");
    },
  },
  {
    id: "key-order",
    assumed: "AuthKey takes a key in the order of the trailer",
    *observe({ card, sector, key }) {
      const reversed = { ...key, bytes: key.bytes.toReversed() };
      if (sameBytes(key.bytes, reversed.bytes))
        return notTried(
          "this key reads the same both ways; use a card with another key, and give it with --key",
        );
      if (yield* card.opens(sector, key)) return asAssumed("the key opened the sector as it was given");
      if (yield* card.opens(sector, reversed)) return differs("only the reversed key opened the sector");
      return notTried("the key opens the sector in neither order");
    },
  },
  {
    id: "hidden-key-a",
    assumed: "key A reads as zeros",
    needsKey: true,
    *observe({ card, sector, key }) {
      const trailer = yield* card.read(trailerOf(sector), key);
      if (!trailer) return UNREADABLE;
      return trailer.subarray(0, 6).some((byte) => byte !== 0) ? handled("other bytes") : asAssumed("zeros");
    },
  },
  {
    id: "readable-key-b",
    assumed: "a key B that can be read authenticates, but gives no access",
    needsKey: true,
    *observe({ card, sector, key }) {
      const block = yield* card.read(trailerOf(sector), key);
      const trailer = block && decodeTrailer(block);
      if (!trailer || isKeyBUsable(trailer.conditions))
        return notTried("key B of this sector cannot be read");
      const keyB: Key = { type: "B", bytes: trailer.keyB };
      if (!(yield* card.opens(sector, keyB))) return handled("it did not authenticate");
      return (yield* card.read(firstBlockOf(sector), keyB))
        ? handled("it gave access")
        : asAssumed("it authenticated, and Read was refused");
    },
  },
  {
    id: "check-write",
    assumed: "Check_Write takes 22 bytes and selects the card anew: 0 if equal, 2 if not, 1 for another UID",
    needsKey: true,
    *observe({ card, sector, key }) {
      const [uid, block] = [uidToBytes(card.uid), firstBlockOf(sector)];
      const data = yield* card.read(block, key);
      if (!data) return UNREADABLE;
      const stored = yield* statusOf(commands.authentication(key.type, sector));
      if (stored === STATUS.authFailed || stored === STATUS.noCard)
        return notTried(
          "the key stored in the reader does not open this sector, and the stored keys are left alone",
        );
      const equal = yield* statusOf(commands.checkWrite(uid, key.type, block, data));
      const unequal = yield* statusOf(commands.checkWrite(uid, key.type, block, flipped(data)));
      const absent = yield* statusOf(commands.checkWrite(flipped(uid), key.type, block, data));
      const seen = `${equal} if equal, ${unequal} if not, ${absent} for another UID`;
      return judged(equal === STATUS.ok && unequal === STATUS.checkMismatch && absent === 1, seen);
    },
  },
];
