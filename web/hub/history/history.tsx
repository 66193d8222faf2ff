import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import type { Binding } from "../members/binding.js";
import { Field, Panel, Select, View, useKept, useLoad } from "../ui/index.js";
import { type TapFilter, Taps } from "./taps.js";

const OUTCOMES = [
  ["", "All taps"],
  ["admitted", "Who came in"],
  ["refused", "Who was refused"],
] as const;

export function History(): VNode {
  const [filter, setFilter] = useKept<TapFilter>("filter", { unit: useLocation().query.unit });
  const units = useLoad("GET /api/readers").data?.units ?? [];
  const control = (name: keyof TapFilter): Binding => ({
    value: String(filter[name] ?? ""),
    onChange: (event) => setFilter({ ...filter, [name]: event.currentTarget.value || undefined }),
  });
  return (
    <View title="History">
      <Panel>
        <div class="pairs">
          <Select label="Show" options={OUTCOMES} {...control("outcome")} />
          <Select
            label="At"
            options={[["", "Every door"], ...units.map(({ id, name }) => [String(id), name] as const)]}
            {...control("unit")}
          />
          <Field label="Up to the day" type="date" min="2020-01-01" max="2099-12-31" {...control("day")} />
        </div>
        <Taps filter={filter} />
      </Panel>
    </View>
  );
}
