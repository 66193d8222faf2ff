/** Rolling firmware out. */

import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import {
  Badge,
  Button,
  Field,
  Form,
  Loaded,
  Notice,
  Panel,
  Select,
  Table,
  View,
  useLoad,
} from "../ui/index.js";
import type { Tone } from "../ui/layout.js";
import { DemoFirmware } from "./demo.js";
import { type Health, REFRESH, asSentence } from "./marks.js";

type Rollout = NonNullable<Reply<"GET /api/rollout">["rollout"]>;

const STEP_WORDS: Record<Rollout["steps"][number]["state"], [string, Tone]> = {
  queued: ["Not yet", "plain"],
  sending: ["Sending", "warn"],
  restarting: ["Restarting", "warn"],
  updated: ["Updated", "good"],
  skipped: ["Passed over", "plain"],
  failed: ["Failed", "bad"],
};

function headline({ state, steps, version, fault }: Rollout): [string, Tone] {
  if (fault) return [`${fault} The remaining units are as they were.`, "bad"];
  if (state === "running")
    return ["Doors and tills go on working. Each restarts when nobody is using it.", "plain"];
  if (state === "paused")
    return [`${steps[0].name} runs ${version}. Try a card there before you update the rest.`, "good"];
  if (state === "stopped") return ["The update has stopped. The remaining units are as they were.", "bad"];
  return ["The update is finished.", "good"];
}

function Progress({ rollout, onDone }: { rollout: Rollout; onDone(): unknown }): VNode {
  const { state, steps, version, fault } = rollout;
  const [text, tone] = headline(rollout);
  const actions = (
    <>
      {state === "paused" && (
        <Button kind="primary" onClick={() => api("POST /api/rollout/rest").then(onDone)}>
          Update the rest
        </Button>
      )}
      <Button onClick={() => api("DELETE /api/rollout").then(onDone)}>{fault ? "Dismiss" : "Stop"}</Button>
    </>
  );
  return (
    <Panel
      title={`Update to ${version}`}
      actions={(!!fault || ["running", "paused"].includes(state)) && actions}
    >
      <Notice tone={tone}>{text}</Notice>
      <Table
        rows={steps}
        rowKey="id"
        columns={[
          { title: "Unit", cell: ({ name }) => name },
          {
            title: "State",
            cell: ({ state }) => <Badge tone={STEP_WORDS[state][1]}>{STEP_WORDS[state][0]}</Badge>,
          },
          {
            title: "",
            cell: ({ state, share, reason }) =>
              state === "sending" ? (
                <progress value={share} aria-label="Sent" />
              ) : (
                reason && asSentence(reason)
              ),
          },
        ]}
      />
    </Panel>
  );
}

function Start({ units, onDone }: { units: Health[]; onDone(): unknown }): VNode {
  const ready = units.filter(({ online, signs }) => online && signs);
  if (ready.length === 0) return <Notice>No unit that the hub can update is online.</Notice>;
  const start = ({ first }: Record<string, string>, form: HTMLFormElement): Promise<unknown> =>
    api("POST /api/rollout", { query: { first }, body: new FormData(form).get("file") as File }).then(onDone);
  return (
    <Panel title="Send new firmware">
      <DemoFirmware />
      <Form submit="Update the first unit" onSubmit={start}>
        <Field
          label="Firmware file"
          name="file"
          type="file"
          hint="The .bin file built for your boards."
          required
        />
        <Select
          label="First unit"
          name="first"
          hint="Choose one that you can try. The others wait until you say so."
          options={ready.map(({ id, name, firmware }) => [id, `${name} (now ${firmware})`])}
        />
      </Form>
    </Panel>
  );
}

export function Firmware(): VNode {
  const load = useLoad("GET /api/rollout", {}, REFRESH);
  const site = useLoad("GET /api/units", {}, REFRESH);
  return (
    <View title="Firmware">
      <Loaded from={load}>
        {({ rollout }) => (
          <>
            {rollout && <Progress rollout={rollout} onDone={load.reload} />}
            {rollout?.state !== "running" && rollout?.state !== "paused" && (
              <Loaded from={site}>{({ units }) => <Start units={units} onDone={load.reload} />}</Loaded>
            )}
          </>
        )}
      </Loaded>
    </View>
  );
}
