// Every time and every open choice of the simulated reader, each with its source. "Manual" is the vendor's
// protocol manual, "NXP" the MF1S50yyX/V1 data sheet. Nothing marked "assumed" was tried on a real reader.
import type { Tear } from "../card/tear.js";

export type ReaderModel = "rs232" | "usb" | "mf6201st";

export interface ReaderBehaviour {
  model: ReaderModel;
  /** Sees no card until Config. */
  strict: boolean;
  wrongKeyStatus: 4 | 1;
  /** Every NAK from a card gives status 6, instead of a status that names the command. */
  cardNakGives6: boolean;
  /** Buzzer is answered only when its pattern has ended, even beyond the manual's 300 ms. */
  buzzerBlocks: boolean;
  /** What a damaged command gets. `status` is 6 for a wrong BCC, 255 for no ETX, nothing for a Len over 22. */
  badFrame: "status" | "nak" | "silence";
  /** What becomes of a reply when its STX is answered with anything but ACK. */
  wrongAck: "abandon" | "ignore";
  /** The longest Read_E2. */
  eepromReadLimit: 16 | 19;
  /** Transfer is refused unless its target already is a value block. */
  transferNeedsValueBlock: boolean;
  tear: Tear;
  /** From the host's STX to the ACK. */
  ackDelayUs: number;
  /** From the end of a command's work to the reader's STX. */
  replyDelayUs: number;
  /** From the host's ACK to the result block. */
  resultDelayUs: number;
}

export const DEFAULT_BEHAVIOUR: Readonly<ReaderBehaviour> = Object.freeze({
  model: "mf6201st",
  strict: true, // Manual: Config comes first. One public client does without.
  wrongKeyStatus: 4, // Manual; it also lists 1, which a card that falls silent would give.
  cardNakGives6: false, // Manual; Philips' RC500 library gives 6.
  buzzerBlocks: false, // Assumed.
  badFrame: "status", // Manual for status 6; the rest is assumed.
  wrongAck: "abandon", // Assumed.
  eepromReadLimit: 19, // Manual: "less than 20", though it also ends a reply at 16.
  transferNeedsValueBlock: true, // Manual.
  tear: "random", // Assumed: the three outcomes are equally likely.
  ackDelayUs: 50, // Assumed; the manual allows 20 ms.
  replyDelayUs: 50, // Assumed; the manual allows 300 ms with the work.
  resultDelayUs: 50, // Assumed; the manual allows 45 ms.
});

export const TIMES = Object.freeze({
  blockStartUs: 45_000, // Manual. Counted from the ACK's stop bit to the first start bit.
  byteGapUs: 15_000, // Manual. Counted from stop bit to stop bit, the harsher reading.
  replyAckUs: 45_000, // Manual. Counted from the STX's stop bit to the ACK's.
  buzzerStepMs: 15, // Manual.

  requestUs: 500, // NXP gives 2.5 ms for these three; the split is assumed.
  anticollisionUs: 1000, // Once more for each collision.
  selectUs: 1000,
  authenticateUs: 2000, // NXP.
  readUs: 2500, // NXP.
  calculateUs: 2500, // NXP for increment and decrement; assumed for restore.
  writeSendUs: 2000, // NXP gives 5.5 ms to write and 4.5 ms to transfer; the split is assumed.
  transferSendUs: 1000,
  programUs: 3000, // The block tears if power fails in this part.
  writeAckUs: 500, // The block is new by now, but the reader has yet to hear so.

  noAnswerUs: 1000, // Assumed: the wait for a card that stays silent, Halt included.
  cardPowerUpUs: 1000, // Assumed; ISO 14443-3 allows 5 ms.
  startUpUs: 50_000, // Assumed: deaf after power-on and after any reset.
  configUs: 5000, // Assumed, with the field off meanwhile.
  eepromWriteUs: 6000, // Assumed. If it is interrupted, the old bytes stay.
});

// Assumed behaviour that has no switch:
// - Link: a byte that comes before the ACK has been sent is held, and read as SeqNo. Bytes that come during a
//   command or its reply are lost. A command that times out gets no answer.
// - An unknown command, a wrong length, or an argument outside the manual's range gives 255.
// - Config cycles the field, stops the buzzer and rests the LED. After Close, no card is seen until Config.
// - The key slots leave the factory as FFFFFFFFFFFF, and are loaded at a restart as well as by Config.
// - Check_Write wakes halted cards and sends Request twice if need be. Its statuses are ZLG's: 0, 1, 2.
// - An answer cut off by a card leaving gives 1 or, as often, the command's status for a damaged answer.
// - Differing ATQAs are ORed. In anticollision a 1 bit wins. Two cards with one UID cannot authenticate.
// - A sector with malformed access bits still authenticates, and then refuses everything.
// - Value operands are signed. The transfer buffer lasts until the card's next command, and carries the
//   source's address byte, as in the Proxmark3 and ChameleonMini emulators.
