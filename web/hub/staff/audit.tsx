import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { when } from "../format.js";
import { Button, Field, Loaded, Panel, Table, View, useLoad } from "../ui/index.js";

export function AuditTrail(): VNode {
  const [search, setSearch] = useState("");
  /** Where each of the older pages began. */
  const [starts, setStarts] = useState<number[]>([]);
  const trail = useLoad("GET /api/audit", { query: { search, before: starts.at(-1) } });
  return (
    <View title="Audit trail">
      <Panel>
        <Field
          label="Search"
          type="search"
          placeholder="A name, or a word"
          maxLength={100}
          value={search}
          onInput={(event) => (setSearch(event.currentTarget.value), setStarts([]))}
        />
        <Loaded from={trail}>
          {({ entries, next }) => (
            <>
              <Table
                rows={entries}
                rowKey="id"
                empty={next ? "Nothing found so far. Press Older to search on." : "Nothing found"}
                columns={[
                  { title: "What", cell: ({ text }) => text },
                  { title: "Who", cell: ({ who }) => who },
                  { title: "When", cell: ({ at }) => when(at) },
                ]}
              />
              <div class="row">
                {starts.length > 0 && <Button onClick={() => setStarts(starts.slice(0, -1))}>Newer</Button>}
                {next && <Button onClick={() => setStarts([...starts, next])}>Older</Button>}
              </div>
            </>
          )}
        </Loaded>
      </Panel>
    </View>
  );
}
