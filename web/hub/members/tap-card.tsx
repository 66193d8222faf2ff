/** Has a unit wait for a card, and write to it what it needs there. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { detailText } from "../../shared/record-details.js";
import { reasonText } from "../../shared/wording.js";
import { type Reply, api } from "../api.js";
import { Button, Field, Loaded, Notice, useLoad } from "../ui/index.js";

export type Reader = Reply<"GET /api/readers">["units"][number];

/** A unit gives up after 30 s. A card that came at the last moment is still reported after that. */
const WAIT_MS = 33_000;
const ASK_EVERY_MS = 400;
const UNITS_WITHOUT_FILTER = 8;

interface Props {
  /** The card that is to be prepared, and the kinds of unit for which it is not yet. */
  preparing?: { uid: string; kinds: Reader["kind"][] };
  /** `issued` is false for a card that the unit knew, and that the user has chosen all the same. */
  onCard(uid: string, reader: Reader, issued: boolean): unknown;
}

export function TapCard({ preparing, onCard }: Props): VNode {
  const readers = useLoad("GET /api/readers", {}, { everyMs: 3000 });
  const [filter, setFilter] = useState("");
  const [waiting, setWaiting] = useState<{ reader: Reader; wait: number } | undefined>(undefined);
  const [timedOut, setTimedOut] = useState(false);

  async function begin(reader: Reader): Promise<void> {
    const { wait } = await api("POST /api/readers/:unit/wait", {
      params: { unit: reader.id },
      query: { card: preparing?.uid },
    });
    setTimedOut(false);
    setWaiting({ reader, wait });
  }

  if (waiting) {
    const end = (uid?: string, issued = false): void => {
      setWaiting(undefined);
      setTimedOut(uid === undefined);
      if (uid) onCard(uid, waiting.reader, issued);
    };
    return (
      <Waiting {...waiting} expected={preparing?.uid} onEnd={end} onStop={() => setWaiting(undefined)} />
    );
  }
  return (
    <Loaded from={readers}>
      {({ units }) => {
        const online = units.filter(
          (it) => it.online && (!preparing || (it.prepares && preparing.kinds.includes(it.kind))),
        );
        const shown = online.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()));
        return (
          <div class="stack">
            {timedOut && <Notice tone="warn">No card came in time. Try again.</Notice>}
            {online.length === 0 && (
              <Notice tone="warn">
                No {preparing?.kinds.join(" or ") ?? "door or till"} is connected, so no card can be tapped
                now.
              </Notice>
            )}
            {online.length > UNITS_WITHOUT_FILTER && (
              <Field
                label="Find a door or till"
                type="search"
                value={filter}
                onInput={(event) => setFilter(event.currentTarget.value)}
              />
            )}
            <div class="row">
              {shown.slice(0, UNITS_WITHOUT_FILTER).map((reader) => (
                <Button key={reader.id} kind="primary" onClick={() => begin(reader)}>
                  Tap at {reader.name}
                </Button>
              ))}
            </div>
          </div>
        );
      }}
    </Loaded>
  );
}

interface WaitingProps {
  reader: Reader;
  wait: number;
  expected: string | undefined;
  onEnd(uid?: string, issued?: boolean): void;
  onStop(): void;
}

function Waiting({ reader, wait, expected, onEnd, onStop }: WaitingProps): VNode {
  const input = { params: { unit: reader.id }, query: { wait } };
  const { data: { issued, failure, other } = {} } = useLoad("GET /api/readers/:unit/wait", input, {
    everyMs: ASK_EVERY_MS,
  });
  useEffect(() => {
    const timer = setTimeout(onEnd, WAIT_MS);
    return () => {
      clearTimeout(timer);
      // If the unit does not hear this, its wait ends by itself.
      api("DELETE /api/readers/:unit/wait", input).catch(() => undefined);
    };
  }, []);
  // A door serves a card that has been prepared before as usual.
  const ready = issued ?? (other === expected && !failure ? other : undefined);
  useEffect(() => void (ready && onEnd(ready, true)), [ready]);
  const cause = failure && (detailText({ action: "issue-failed", detail: failure }) || reasonText(failure));
  return (
    <div class="stack">
      <Notice>Hold the card to the reader of {reader.name}, until it beeps twice.</Notice>
      {cause && <Notice tone="bad">That card was not taken: {cause}.</Notice>}
      {other && !expected && (
        <Notice tone="warn">
          The {reader.kind} knows the card {other} already.{" "}
          <Button onClick={() => onEnd(other)}>Use that card</Button>
        </Notice>
      )}
      <div>
        <Button onClick={onStop}>Stop waiting</Button>
      </div>
    </div>
  );
}
