import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { money, when } from "../format.js";
import { Badge, Button, Loaded, Panel, Table, View, useLoad } from "../ui/index.js";
import { LOOK_EVERY_MS } from "./parts.js";

export function differenceText(counted: number, expected: number): string {
  return counted === expected
    ? "right"
    : `${money(Math.abs(counted - expected))} ${counted < expected ? "short" : "over"}`;
}

export function Closes(): VNode {
  const load = useLoad("GET /api/books/closes", {}, { everyMs: LOOK_EVERY_MS });
  const { route } = useLocation();
  return (
    <View title="Close the day">
      <Loaded from={load}>
        {({ tills, closes }) => (
          <>
            <Panel>
              <Table
                rows={tills}
                rowKey="id"
                empty="There is no till yet"
                columns={[
                  { title: "Till", cell: ({ name, online }) => (online ? name : `${name} (offline)`) },
                  {
                    title: "",
                    cell: ({ id, name, kept }) => (
                      <>
                        {kept && (
                          <p>
                            {money(kept.counted)} was counted ({when(kept.at)}).{" "}
                            {kept.fault
                              ? `That made no close, as ${kept.fault}.`
                              : "The day closes when the till is back."}
                          </p>
                        )}
                        {(!kept || kept.fault) && (
                          <Button onClick={() => route(`/close/${id}`)}>Count the cash at {name}</Button>
                        )}
                      </>
                    ),
                  },
                ]}
              />
            </Panel>
            <Panel title="Latest closes">
              <Table
                rows={closes}
                rowKey="id"
                empty="No day has been closed yet"
                columns={[
                  { title: "When", cell: ({ at }) => when(at) },
                  { title: "Till", cell: ({ till }) => till },
                  { title: "By", cell: ({ by }) => by },
                  { title: "Counted", number: true, cell: ({ counted }) => money(counted) },
                  {
                    title: "The cash was",
                    cell: ({ counted, expected }) => (
                      <Badge tone={counted === expected ? "good" : "bad"}>
                        {differenceText(counted, expected)}
                      </Badge>
                    ),
                  },
                ]}
              />
            </Panel>
          </>
        )}
      </Loaded>
    </View>
  );
}
