import type { VNode } from "preact";
import { api } from "../api.js";
import { when } from "../format.js";
import { useSession } from "../session.js";
import { Button, Field, Form, Loaded, Panel, Table, View, toast, useLoad } from "../ui/index.js";
import { Review } from "./review.js";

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
        {({ folder, days, backups, unreviewed }) => (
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
                <summary>How to restore one</summary>
                <p>Stop the hub, run this with the backup's file, and start the hub again:</p>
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
                    cell: ({ name }) => (
                      <a href={`/api/backups/${name}`} download>
                        Download
                      </a>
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
