/** A unit's records that came in a file, and the way to take one in. */

import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import { count, day } from "../format.js";
import { useSession } from "../session.js";
import { Button, DialogButton, Field, Form, Notice, Panel, confirm, toast, useLoad } from "../ui/index.js";

type FileLedger = Reply<"GET /api/units/:id/exports">["ledgers"][number];

interface Props {
  id: number;
  onDone(message: string): Promise<void>;
}

function daysOf({ from, until }: FileLedger): string {
  return [...new Set([from, until].map((it) => day(it ?? 0)))].join(" to ");
}

export function RecordsFromFiles({ id }: { id: number }): VNode | null {
  const session = useSession();
  const load = useLoad("GET /api/units/:id/exports", { params: { id } });
  const [ledgers, isAdmin] = [load.data?.ledgers ?? [], session.staff.role === "admin"];
  async function onDone(message: string): Promise<void> {
    await Promise.all([load.reload(), session.reload()]);
    toast(message);
  }
  if (!isAdmin && ledgers.length === 0) return null;
  return (
    <Panel title="Records from files" actions={isAdmin && <TakeIn id={id} onDone={onDone} />}>
      {ledgers.length === 0 && <p class="soft">None. The hub has only what the board has sent itself.</p>}
      {ledgers.map((ledger) => (
        <div class="stack" key={ledger.id}>
          {ledger.count > 0 && (
            <p>
              {count(ledger.count, "record")} of {daysOf(ledger)} came in a file, and not from the board.
            </p>
          )}
          {ledger.differsAt !== null && (
            <Notice tone="warn">
              From number {ledger.differsAt} on, the board has sent other records than these. Unless it has
              been put back to a copy of its memory, somebody has changed the file.
            </Notice>
          )}
          {isAdmin && <Decide id={id} ledger={ledger} onDone={onDone} />}
        </div>
      ))}
    </Panel>
  );
}

function Decide({ id, ledger, onDone }: Props & { ledger: FileLedger }): VNode {
  const params = { id, ledger: ledger.id };
  async function remove(): Promise<void> {
    const text = "They leave the history and the books. To get them back, take the file in again.";
    const title = "Remove the file's records?";
    if (!(await confirm({ title, text, action: "Remove them", danger: true }))) return;
    await api("DELETE /api/units/:id/exports/:ledger", { params });
    await onDone("The file's records are removed.");
  }
  const keep = (): Promise<void> =>
    api("POST /api/units/:id/exports/:ledger/keep", { params }).then(() => onDone("Both are kept."));
  return (
    <div class="row">
      <Button onClick={remove}>Remove these records</Button>
      {ledger.differsAt !== null && <Button onClick={keep}>Keep both</Button>}
    </div>
  );
}

function TakeIn({ id, onDone }: Props): VNode {
  async function send(form: HTMLFormElement): Promise<void> {
    const body = new FormData(form).get("file") as File;
    const { read, added } = await api("POST /api/units/:id/exports", { params: { id }, body });
    await onDone(`The file has ${count(read, "record")}; ${added.toLocaleString()} of them were new.`);
  }
  return (
    <DialogButton label="Take in an export">
      {(close) => (
        <Form submit="Take it in" onCancel={close} onSubmit={(_, form) => send(form).then(close)}>
          <Field
            label="File"
            name="file"
            type="file"
            hint="A ledger exported as JSON Lines, or read from the board. No record counts twice. Anyone can edit such a file, so take in only one that you trust."
            required
          />
        </Form>
      )}
    </DialogButton>
  );
}
