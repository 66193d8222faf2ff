import type { Card } from "../card/card.js";
import { tornBlock } from "../card/tear.js";
import type { Random } from "../random.js";
import type { Timeline } from "../timeline.js";
import { TIMES } from "./behaviour.js";
import type { ReaderBehaviour } from "./behaviour.js";
import { Status } from "./protocol.js";
import type { Work } from "./protocol.js";

/** A card for as long as it has power without a break. A card that leaves and returns gets a new one. */
interface PoweredCard {
  readonly card: Card;
  readonly awakeAtUs: number;
}

export interface Answer<Value> {
  readonly powered: PoweredCard;
  readonly value: Value;
}

/** The radio field: which cards have power, who hears a frame, and what losing power does to a write. */
export class Field {
  readonly #timeline: Timeline;
  readonly #random: Random;
  readonly #behaviour: ReaderBehaviour;
  #cards: readonly Card[] = [];
  #poweredCards: PoweredCard[] = [];
  #on = false;
  #programming: { card: Card; block: number; contents: Uint8Array } | undefined;

  constructor(timeline: Timeline, random: Random, behaviour: ReaderBehaviour) {
    this.#timeline = timeline;
    this.#random = random;
    this.#behaviour = behaviour;
  }

  get cards(): readonly Card[] {
    return this.#cards;
  }

  get on(): boolean {
    return this.#on;
  }

  put(card: Card): void {
    if (this.#cards.includes(card)) return;
    this.#cards = [...this.#cards, card];
    if (this.#on) this.#power(card);
  }

  take(card: Card): void {
    if (!this.#cards.includes(card)) return;
    this.#cards = this.#cards.filter((other) => other !== card);
    this.#poweredCards = this.#poweredCards.filter((powered) => powered.card !== card);
    this.#unpower(card);
  }

  switchOn(): void {
    if (this.#on) return;
    this.#on = true;
    for (const card of this.#cards) this.#power(card);
  }

  switchOff(): void {
    for (const { card } of this.#poweredCards) this.#unpower(card);
    this.#poweredCards = [];
    this.#on = false;
  }

  /**
   * Sends a frame to every card that is awake. Gives the answers of those that stayed to the end, or else a
   * status, which may be `damagedStatus` if an answer broke off.
   */
  *ask<Value>(
    durationUs: number,
    damagedStatus: number,
    frame: (card: Card) => Value | undefined,
  ): Work<Answer<Value>[] | number> {
    const answers: Answer<Value>[] = [];
    for (const powered of this.#poweredCards) {
      const value = powered.awakeAtUs <= this.#timeline.nowUs ? frame(powered.card) : undefined;
      if (value !== undefined) answers.push({ powered, value });
    }
    if (answers.length === 0) {
      yield TIMES.noAnswerUs;
      return Status.noCard;
    }
    yield durationUs;
    const whole = answers.filter(({ powered }) => this.#poweredCards.includes(powered));
    return whole.length > 0 ? whole : this.#brokenOff(damagedStatus);
  }

  /** The card that gave this answer programs it into `block`, and acknowledges if it still can. */
  *program({ powered, value }: Answer<Uint8Array>, block: number, damagedStatus: number): Work<number> {
    this.#programming = { card: powered.card, block, contents: value };
    yield TIMES.programUs;
    this.finishProgramming();
    yield TIMES.writeAckUs;
    return this.#poweredCards.includes(powered) ? Status.ok : this.#brokenOff(damagedStatus);
  }

  /** A card needs only the field to finish a write, so this also serves when the reader hangs. */
  finishProgramming(): void {
    const write = this.#programming;
    this.#programming = undefined;
    write?.card.program(write.block, write.contents);
  }

  #brokenOff(damagedStatus: number): number {
    return this.#random.chance(0.5) ? Status.noCard : damagedStatus;
  }

  #power(card: Card): void {
    this.#poweredCards.push({ card, awakeAtUs: this.#timeline.nowUs + TIMES.cardPowerUpUs });
  }

  #unpower(card: Card): void {
    const write = this.#programming;
    if (write?.card === card) {
      write.contents = tornBlock(card.block(write.block), write.contents, this.#behaviour.tear, this.#random);
      this.finishProgramming();
    }
    card.losePower();
  }
}
