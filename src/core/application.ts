import type { Reason } from "../model/records.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";

/** A door or a till. The controller calls these where the reader waits for nothing, and never while `serve` is under way. */
export interface Application {
  /** Whether a new tap is expected. The resting card then counts again after even the briefest lift. */
  readonly eager: boolean;
  /** A payment, a pulse, a timed unlock or a master card's task is under way. */
  readonly busy: boolean;
  /** A store has taken no changes for some taps, and without maintenance cards will soon be refused. */
  readonly fallingBehind?: boolean;
  /** A machine runs on the card that lies on the reader, so polls must stay close together. */
  readonly watchesCard?: boolean;
  /** A card has answered, and its UID is on the wire. No tap need follow. */
  expectUid?(): void;
  /** Told of a UID as it comes off the wire, 2 ms before its checksum. It may be wrong, and no tap need follow. */
  glimpsed?(uid: number): void;
  /** Deals with a tap. After a ReaderError the same card is offered again, for as long as it is there. */
  serve(card: CardSession): Job;
  /** Turns away a tap that cannot be served. */
  refuse(reason: Reason, uid?: number): void;
  /** Called before each poll. */
  housekeeping(): void;
  /** Called when the settings, schedules or clock have changed. */
  review(): void;
  /** Called when the reader works again. Cards may have come and gone unseen meanwhile. */
  readerIsBack(): void;
  close(): void;
}

/** The request is well formed, but cannot be met as things stand. */
export class Refusal extends Error {
  override name = "Refusal";
}
