import { Refusal } from "../core/application.js";

export const UPDATE_REFUSALS = Object.freeze([
  "one-slot",
  "no-key",
  "key-held",
  "updating",
  "unsigned",
  "other-site",
  "other-layout",
  "other-wiring",
  "older",
  "too-large",
  "cut-short",
  "bad-image",
] as const);

export class UpdateRefusal extends Refusal {
  readonly code: (typeof UPDATE_REFUSALS)[number];

  constructor(code: UpdateRefusal["code"], message: string) {
    super(message);
    this.code = code;
  }
}

export function oneSlot(layout: string): UpdateRefusal {
  return new UpdateRefusal(
    "one-slot",
    `the layout ${layout} has one slot for firmware, so this unit is updated over USB: ` +
      'run "npm run firmware" with its board, its config and --flash, and do not erase the flash, which keeps its data',
  );
}

export function noKey(): UpdateRefusal {
  return new UpdateRefusal("no-key", 'the unit has no update key: send it with "wicket keys"');
}
