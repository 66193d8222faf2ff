/** The buttons that work one door, or all. */

import type { VNode } from "preact";
import { type Input, api } from "../api.js";
import { count } from "../format.js";
import { useSession } from "../session.js";
import { Button, DialogButton, Form, Select, confirm, toast } from "../ui/index.js";
import type { Health } from "./marks.js";

type Order = Input<"POST /api/doors/orders">["body"];

const DONE = {
  unlock: "unlocked",
  lock: "locked",
  lockdown: "locked down",
  "end-lockdown": "no longer locked down",
};
const SPANS = [
  [900, "15 minutes"],
  [3600, "1 hour"],
  [7200, "2 hours"],
  [14_400, "4 hours"],
  [28_800, "8 hours"],
] as const;

export function useMayWorkDoors(): boolean {
  return useSession().staff.role !== "treasurer";
}

export async function giveOrder(body: Order): Promise<void> {
  const { outcomes } = await api("POST /api/doors/orders", { body });
  const [done, waiting, failed] = ["done", "waiting", "failed"].map((it) =>
    outcomes.filter(({ result }) => result === it),
  );
  const subject = done.length === 1 ? `${done[0].name} is` : `${count(done.length, "door")} are`;
  const sentences = [
    done.length > 0 && `${subject} ${DONE[body.order]}.`,
    ...[...waiting, ...failed].slice(0, 5).map(({ reason }) => reason),
    waiting.length + failed.length > 5 &&
      `${count(waiting.length + failed.length - 5, "more door")} did not hear.`,
    waiting.length > 0 && "The hub keeps trying.",
  ];
  toast(sentences.filter(Boolean).join(" "), done.length === outcomes.length ? "good" : "bad");
}

interface Props {
  /** One door, or all of them. */
  doors: Health[];
  isAll?: boolean;
  onDone(): unknown;
}

export function DoorOrders({ doors, isAll, onDone }: Props): VNode {
  const [door, name, all] = isAll
    ? (["all", "all doors", " all"] as const)
    : [doors[0].id, doors[0].name, ""];
  const give = (order: Order["order"], seconds?: number): Promise<unknown> =>
    giveOrder({ door, order, seconds }).then(onDone);
  const isDown = ({ lockdown, lockdownDue }: Health): boolean => lockdownDue ?? lockdown;
  async function lockDown(): Promise<void> {
    const text = "No card opens a door that is locked down. The exit button and the fire input still work.";
    if (await confirm({ title: `Lock down ${name}?`, text, action: "Lock down", danger: true }))
      await give("lockdown");
  }
  return (
    <>
      {!isAll && <Button onClick={() => give("unlock")}>Unlock</Button>}
      <DialogButton label={`Unlock${all} for a time`} title={`Unlock ${name}`}>
        {(close) => (
          <Form
            submit="Unlock now"
            onCancel={close}
            onSubmit={({ seconds }) => give("unlock", Number(seconds)).then(close)}
          >
            <Select
              label="For how long"
              name="seconds"
              options={SPANS}
              hint="Anyone can walk in meanwhile. Lock ends it early."
            />
          </Form>
        )}
      </DialogButton>
      <Button onClick={() => give("lock")}>Lock{all}</Button>
      {doors.some(isDown) && (
        <Button kind="primary" onClick={() => give("end-lockdown")}>
          End {isAll ? "every" : "the"} lockdown
        </Button>
      )}
      {!doors.every(isDown) && (
        <Button kind="danger" onClick={lockDown}>
          {isAll ? "Start a lockdown" : "Lock down"}
        </Button>
      )}
    </>
  );
}
