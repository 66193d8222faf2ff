import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError, type Reply, api } from "../api.js";
import { Button, Field, Form, Notice, confirm, toast, useLoad } from "../ui/index.js";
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
}

export function AddCard({ member, onGiven, onClose }: Props): VNode {
  const [given, setGiven] = useState<{ uid: string; preparedAt?: Reader } | undefined>(undefined);
  const [readings, setReadings] = useState<Reading[]>([]);

  async function give(uid: string, preparedAt?: Reader): Promise<void> {
    const send = (takeOver: boolean): Promise<unknown> =>
      api("POST /api/members/:id/cards", { params: member, body: { uid, takeOver } });
    try {
      await send(false);
    } catch (error) {
      if (!(error instanceof ApiError && error.field === "takeOver")) throw error;
      const text = `${error.message} Any money on it goes with it, and its past taps stay in the earlier holder's history.`;
      if (!(await confirm({ title: `Give it to ${nameOf(member)}?`, text, action: "Give it", danger: true })))
        return;
      await send(true);
    }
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
        <Prepare {...given} />
        <div>
          <Button onClick={onClose}>Done</Button>
        </div>
      </div>
    );
  return (
    <div class="stack">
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

/** A door writes the pass that all doors ask for, and a till the purse for all tills. */
export function Prepare({ uid, preparedAt }: { uid: string; preparedAt?: Reader }): VNode | null {
  const [done, setDone] = useState(preparedAt?.prepares ? [preparedAt.kind] : []);
  const units = useLoad("GET /api/readers").data?.units ?? [];
  const left = (["door", "till"] as const).filter(
    (kind) => !done.includes(kind) && units.some((it) => it.kind === kind && it.prepares),
  );
  function prepared(tapped: string, { kind }: Reader): void {
    if (tapped === uid) setDone([...done, kind]);
    else toast(`That was the card ${tapped}, not ${uid}.`, "bad");
  }
  const uses = { door: "opens doors", till: "holds money" };
  return (
    <>
      {done.length > 0 && <p>The card is ready for {done.map((kind) => `${kind}s`).join(" and ")}.</p>}
      {done.length + left.length === 0 && units.length > 0 && (
        <p>These doors need nothing written to a card.</p>
      )}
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
