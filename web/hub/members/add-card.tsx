import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError, type Reply, api } from "../api.js";
import { Button, Field, Form, Notice, toast, useLoad } from "../ui/index.js";
import { giveCard } from "./give-card.js";
import { type Reader, TapCard } from "./tap-card.js";
import { nameOf } from "./words.js";

type Reading = Reply<"GET /api/card-numbers">["readings"][number];

const FORMS: Record<string, string> = {
  hex: "as typed",
  "hex-reversed": "as typed, backwards",
  decimal: "a printed number",
  "decimal-reversed": "a printed number, backwards",
};

interface Props {
  member: { id: number; name: string };
  onGiven(): unknown;
  onClose(): void;
  /** What comes next once a till has made the card ready for money. */
  afterTill?(uid: string, till: Reader): ComponentChildren;
}

export function AddCard({ member, onGiven, onClose, afterTill }: Props): VNode {
  const [given, setGiven] = useState<{ uid: string; preparedAt?: Reader } | undefined>(undefined);
  const [readings, setReadings] = useState<Reading[]>([]);

  async function give(uid: string, preparedAt?: Reader): Promise<void> {
    if (!(await giveCard(member, uid))) return;
    setGiven({ uid, preparedAt });
    await onGiven();
  }

  async function giveTyped({ uid: text }: Record<string, string>): Promise<void> {
    const { readings } = await api("GET /api/card-numbers", { query: { text } });
    if (readings.length === 0)
      throw new ApiError(
        400,
        "This is not the whole number of a card that the reader can use. Tap the card instead.",
        "uid",
      );
    // Digits alone could be another card's number, so the user chooses.
    if (/[a-f]/i.test(text) && readings[0].form === "hex") await give(readings[0].uid);
    else setReadings(readings);
  }

  if (given)
    return (
      <div class="stack">
        <Notice tone="good">
          {nameOf(member)} has the card {given.uid} now.
        </Notice>
        <Prepare {...given} afterTill={afterTill} />
        <div>
          <Button onClick={onClose}>Done</Button>
        </div>
      </div>
    );
  // Or the focus would go to the field, and a phone's keyboard would cover the buttons.
  return (
    <div class="stack" tabIndex={-1} autofocus>
      <TapCard
        onCard={(uid, reader, issued) =>
          give(uid, issued ? reader : undefined).catch((error) => toast(error.message, "bad"))
        }
      />
      <Form submit="Use this number" onSubmit={giveTyped}>
        <Field label="Or type its number" name="uid" placeholder="1BEC07EC" maxLength={40} required />
      </Form>
      {readings.length > 0 && (
        <p>That number can mean several cards. If no unit has seen any of them, tap the card instead.</p>
      )}
      {readings.map(({ uid, form, seen }) => (
        <div key={form}>
          <Button kind={seen ? "primary" : undefined} onClick={() => give(uid)}>
            {uid}: {FORMS[form]}
            {seen && ", seen by a unit"}
          </Button>
        </div>
      ))}
    </div>
  );
}

interface PrepareProps extends Pick<Props, "afterTill"> {
  uid: string;
  preparedAt?: Reader;
  only?: Reader["kind"];
}

/** A door writes the pass that all doors ask for, and a till the purse for all tills. */
export function Prepare({ uid, preparedAt, only, afterTill }: PrepareProps): VNode | null {
  const [readers, setReaders] = useState(preparedAt?.prepares ? [preparedAt] : []);
  const done = readers.map(({ kind }) => kind);
  const till = readers.find(({ kind }) => kind === "till");
  const units = useLoad("GET /api/readers").data?.units ?? [];
  const left = (only ? [only] : (["door", "till"] as const)).filter(
    (kind) => !done.includes(kind) && units.some((it) => it.kind === kind && it.prepares),
  );
  function prepared(tapped: string, reader: Reader): void {
    if (tapped === uid) setReaders([...readers, reader]);
    else toast(`That was the card ${tapped}, not ${uid}.`, "bad");
  }
  const uses = { door: "opens doors", till: "holds money" };
  return (
    <>
      {done.length > 0 && <p>The card is ready for {done.map((kind) => `${kind}s`).join(" and ")}.</p>}
      {done.length + left.length === 0 && units.length > 0 && (
        <p>These doors need nothing written to a card.</p>
      )}
      {till && afterTill?.(uid, till)}
      {left.length > 0 && (
        <>
          <p>
            A new card {left.map((kind) => `${uses[kind]} once a ${kind} has prepared it`).join(", and ")}.
          </p>
          <TapCard preparing={{ uid, kinds: left }} onCard={prepared} />
        </>
      )}
    </>
  );
}
