/** The kinds of payment. The till, its operations, reconcile and the pages all take their rules from here. */

interface Effect {
  /** What it does to the card's balance: 1 adds the amount, -1 takes it off. */
  sign: 1 | -1;
  /** The setting that caps it: `maxSale` caps the amount, and `maxBalance` the balance after a credit. */
  limit: "maxSale" | "maxBalance" | "none";
  /** Whether a listed card's dates and schedule apply. A member who has left must still get their money. */
  membersOnly: boolean;
  /** The kind that takes it back, which has the opposite sign. */
  refundedAs: string | undefined;
  /** For reports and pages. Its plural adds an s. */
  noun: string;
}

/** How a caller opens it: by an operation of the kind's own name, which takes an amount, or by the one named. */
type Opening =
  | { openedBy: "amount"; role: "admin" | "cashier" }
  | { openedBy: "refund" | "payout" | "transfer" | "repay" };

/** The ledger stores a kind as its position here: only ever add at the end. */
export const PAYMENTS = Object.freeze({
  sale: {
    sign: -1,
    limit: "maxSale",
    membersOnly: true,
    openedBy: "amount",
    role: "cashier",
    refundedAs: "refund",
    noun: "sale",
  },
  topup: {
    sign: 1,
    limit: "maxBalance",
    membersOnly: true,
    openedBy: "amount",
    role: "cashier",
    refundedAs: "takeback",
    noun: "top-up",
  },
  refund: {
    sign: 1,
    limit: "none",
    membersOnly: false,
    openedBy: "refund",
    refundedAs: undefined,
    noun: "refund",
  },
  /** Takes a top-up back. */
  takeback: {
    sign: -1,
    limit: "none",
    membersOnly: false,
    openedBy: "refund",
    refundedAs: undefined,
    noun: "take-back",
  },
  /** The holder gets the amount in cash. */
  payout: {
    sign: -1,
    limit: "none",
    membersOnly: false,
    openedBy: "payout",
    refundedAs: undefined,
    noun: "payout",
  },
  /** From a lost card, whose balance is written off. */
  transfer: {
    sign: 1,
    limit: "maxBalance",
    membersOnly: false,
    openedBy: "transfer",
    refundedAs: undefined,
    noun: "transfer",
  },
  /** Closes a debt of the site to the card's holder. */
  repayment: {
    sign: 1,
    limit: "none",
    membersOnly: false,
    openedBy: "repay",
    refundedAs: undefined,
    noun: "repayment",
  },
  /** Closes a debt of the holder to the site. */
  clawback: {
    sign: -1,
    limit: "none",
    membersOnly: false,
    openedBy: "repay",
    refundedAs: undefined,
    noun: "clawback",
  },
} as const satisfies Record<string, Effect & Opening>);

type Payments = typeof PAYMENTS;

export type PaymentKind = keyof Payments;
/** The kinds that a caller opens by giving an amount. */
export type AmountKind = {
  [K in PaymentKind]: Payments[K]["openedBy"] extends "amount" ? K : never;
}[PaymentKind];
/** The operations that open a payment. */
export type PaymentOperation = AmountKind | Exclude<Payments[PaymentKind]["openedBy"], "amount">;

export const PAYMENT_KINDS = Object.keys(PAYMENTS) as readonly PaymentKind[];

export const AMOUNT_KINDS = PAYMENT_KINDS.filter(
  (kind) => PAYMENTS[kind].openedBy === "amount",
) as readonly AmountKind[];

export function operationOf(kind: PaymentKind): PaymentOperation {
  const { openedBy } = PAYMENTS[kind];
  return openedBy === "amount" ? (kind as AmountKind) : openedBy;
}

/** Undefined if a payment of this kind cannot be refunded, or if only a later release knows the kind. */
export function refundKindOf(kind: unknown): PaymentKind | undefined {
  return PAYMENTS[kind as PaymentKind]?.refundedAs;
}
