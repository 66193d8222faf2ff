import type { KeyType } from "../card/access.js";
import type { Card, Refusal, ValueAction } from "../card/card.js";
import { TIMES } from "./behaviour.js";
import type { ReaderBehaviour } from "./behaviour.js";
import type { Field } from "./field.js";
import { Status } from "./protocol.js";
import type { Work } from "./protocol.js";

/** The reader's side of each card command: how long it takes, and which status its ending gives. */
export class Radio {
  readonly #field: Field;
  readonly #behaviour: ReaderBehaviour;

  constructor(field: Field, behaviour: ReaderBehaviour) {
    this.#field = field;
    this.#behaviour = behaviour;
  }

  *request(wakeHalted: boolean): Work {
    const answers = yield* this.#field.ask(TIMES.requestUs, Status.bitCountError, (card) =>
      card.request(wakeHalted),
    );
    if (typeof answers === "number") return answers;
    const atqa = answers.reduce((bits, { value }) => bits | value, 0);
    return Uint8Array.of(atqa & 0xff, atqa >> 8);
  }

  *anticollision(allowSeveral: boolean): Work {
    const answers = yield* this.#field.ask(TIMES.anticollisionUs, Status.bitCountError, (card) =>
      card.anticollision(),
    );
    if (typeof answers === "number") return answers;
    let serials = answers.map(({ value }) => value);
    for (let bit = 0; bit < 32 && serials.length > 1; bit++) {
      const winners = serials.filter((serial) => (serial[bit >> 3] >> (bit & 7)) & 1);
      if (winners.length === 0 || winners.length === serials.length) continue;
      if (!allowSeveral) return Status.collision;
      const again = yield* this.#field.ask(TIMES.anticollisionUs, Status.bitCountError, (card) =>
        winners.find((serial) => serial === card.anticollision()),
      );
      if (typeof again === "number") return again;
      serials = again.map(({ value }) => value);
    }
    return serials[0].slice();
  }

  *select(serial: Uint8Array): Work {
    const answers = yield* this.#field.ask(TIMES.selectUs, Status.byteCountError, (card) =>
      card.select(serial),
    );
    return typeof answers === "number" ? answers : Uint8Array.of(answers[0].value);
  }

  /** A card never answers Halt, so the reader cannot tell whether one heard it. */
  *halt(): Work {
    yield* this.#field.ask(0, Status.noCard, (card) => card.halt());
    return Status.ok;
  }

  *authenticate(keyType: KeyType, sector: number, key: Uint8Array): Work {
    const answers = yield* this.#field.ask(TIMES.authenticateUs, Status.parityError, (card) =>
      card.authenticate(keyType, sector, key),
    );
    if (typeof answers === "number") return answers;
    if (answers.length === 1 && answers[0].value) return Status.ok;
    // Cards that share a UID are selected together, and their challenges collide.
    for (const { powered } of answers) powered.card.dropBack();
    return this.#behaviour.wrongKeyStatus;
  }

  *read(block: number): Work {
    const answers = yield* this.#field.ask(TIMES.readUs, Status.crcError, (card) => card.read(block));
    if (typeof answers === "number") return answers;
    const { value } = answers[0];
    return typeof value === "string" ? this.#nak(Status.notAuthenticated) : value;
  }

  write(block: number, data: Uint8Array): Work {
    return this.#store(block, TIMES.writeSendUs, Status.writeError, (card) => card.write(block, data));
  }

  *calculate(action: ValueAction, block: number, operand: number): Work {
    const answers = yield* this.#field.ask(TIMES.calculateUs, Status.bitCountError, (card) =>
      card.calculate(action, block, operand),
    );
    if (typeof answers === "number") return answers;
    switch (answers[0].value) {
      case true:
        return Status.ok;
      case "denied":
        return this.#nak(Status.notAuthenticated);
      case "overflow":
        return this.#nak(Status.overflow);
      case "no-value":
        return this.#nak(action === "increment" ? Status.incrementError : Status.decrementError);
    }
  }

  transfer(block: number): Work {
    return this.#store(block, TIMES.transferSendUs, Status.transferError, (card) =>
      card.transfer(block, this.#behaviour.transferNeedsValueBlock),
    );
  }

  *#store(
    block: number,
    sendUs: number,
    refusedStatus: number,
    frame: (card: Card) => Uint8Array | Refusal | undefined,
  ): Work {
    const answers = yield* this.#field.ask(sendUs, Status.bitCountError, frame);
    if (typeof answers === "number") return answers;
    const { powered, value } = answers[0];
    if (typeof value === "string") return this.#nak(refusedStatus);
    return yield* this.#field.program({ powered, value }, block, Status.bitCountError);
  }

  #nak(status: number): number {
    return this.#behaviour.cardNakGives6 ? Status.codeError : status;
  }
}
