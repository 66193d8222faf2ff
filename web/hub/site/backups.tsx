import type { VNode } from "preact";
import { api } from "../api.js";
import { when } from "../format.js";
import { useSession } from "../session.js";
import { Button, Field, Form, Loaded, Panel, Table, View, confirm, toast, useLoad } from "../ui/index.js";
import { Review } from "./review.js";

const LOOK_EVERY_MS = 1000;

/** The hub is back once it answers and no longer knows this session. */
async function restore(name: string, madeAt: number): Promise<void> {
  const text =
    "Members, cards, groups, hours and prices go back to that time. Staff and passwords stay as they are now, and whatever was revoked, shut out or erased stays so. Doors and tills keep working. Everybody must sign in again.";
  if (!(await confirm({ title: `Go back to ${when(madeAt)}?`, text, action: "Restore it", danger: true })))
    return;
  await api("POST /api/backups/:name/restore", { params: { name } });
  toast("Restoring. This page will ask you to sign in when it is done.");
  const isBack = (): Promise<boolean> =>
    api("GET /api/session").then(
      ({ staff }) => !staff,
      () => false,
    );
  while (!(await isBack())) await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
  location.reload();
}

export function Backups(): VNode {
  const session = useSession();
  const kept = useLoad("GET /api/backups");
  async function changed(message: string): Promise<void> {
    await Promise.all([kept.reload(), session.reload()]);
    toast(message);
  }
  const make = (): Promise<void> => api("POST /api/backups").then(() => changed("The backup is made."));
  const keepFor = ({ days }: Record<string, string>): Promise<void> =>
    api("PUT /api/backups/days", { body: { days: Number(days) } }).then(() => changed("Saved."));

  return (
    <View title="Backups">
      <Loaded from={kept}>
        {({ folder, days, backups, canRestore, unreviewed }) => (
          <>
            {unreviewed !== undefined && <Review madeAt={unreviewed} onDone={changed} />}
            <Panel title="Keep a copy somewhere else">
              <p>
                A backup holds everything: members, records, books, staff and the site's key. Whoever has it
                can make cards, so keep it as you would a master key.
              </p>
              <div class="row">
                {/* A link, so that the browser writes a large file straight to its disk. */}
                <a class="button primary" href="/api/backup" download>
                  Download a backup
                </a>
              </div>
              <details class="soft">
                <summary>How to restore such a copy</summary>
                <p>
                  Put it in the folder of the daily backups, and it is listed below. On a new computer, run:
                </p>
                <pre>wicket hub --site FOLDER --restore FILE</pre>
              </details>
            </Panel>
            <Panel title="Daily backups" actions={<Button onClick={make}>Back up now</Button>}>
              <p class="soft">
                They are in <code>{folder}</code>.
              </p>
              <Table
                rows={backups}
                rowKey="name"
                empty="None yet"
                columns={[
                  { title: "Made", cell: ({ madeAt }) => when(madeAt) },
                  {
                    title: "Size",
                    cell: ({ bytes }) => `${Math.max(0.1, bytes / 1e6).toFixed(1)} MB`,
                    number: true,
                  },
                  {
                    title: "",
                    cell: ({ name, madeAt }) => (
                      <div class="row">
                        <a href={`/api/backups/${name}`} download>
                          Download
                        </a>
                        {canRestore && <Button onClick={() => restore(name, madeAt)}>Restore</Button>}
                      </div>
                    ),
                  },
                ]}
              />
              <Form submit="Save" onSubmit={keepFor}>
                <Field
                  label="Days to keep"
                  name="days"
                  type="number"
                  hint="0 turns the daily backup off. An erased person stays in a backup for as long as it is kept."
                  defaultValue={String(days)}
                  required
                />
              </Form>
            </Panel>
          </>
        )}
      </Loaded>
    </View>
  );
}
