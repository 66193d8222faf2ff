import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { useEffect, useState } from "preact/hooks";
import { type Input, type Reply, api } from "../api.js";
import { count } from "../format.js";
import { EffectView, MOVED_ON } from "../groups/effect.js";
import { Button, Field, Notice, Panel, Select, Stat, View, toast, useLoad } from "../ui/index.js";
import type { Binding } from "./binding.js";
import { ImportColumns } from "./import-columns.js";

type Reading = Reply<"POST /api/members/import">;
type Query = NonNullable<Input<"POST /api/members/import">["query"]>;

const UID_FORMATS = [
  ["", "As the file shows"],
  ["hex", "hex, such as 1BEC07EC"],
  ["hex-reversed", "hex-reversed, such as EC07EC1B"],
  ["decimal", "decimal, such as 468453356"],
  ["decimal-reversed", "decimal-reversed, such as 3959942171"],
] as const;
const DATE_FORMATS = [
  ["", "As the file shows"],
  ["dmy", "Day first (dmy)"],
  ["mdy", "Month first (mdy)"],
  ["ymd", "Year first (ymd)"],
] as const;
const BACKUP_DATES = [
  ["", "Keep them"],
  ["ignore", "Leave them out"],
] as const;
const OTHERS = [
  ["", "Leave them as they are"],
  ["off", "Switch them off"],
] as const;

export function Import(): VNode {
  const { route } = useLocation();
  const site = useLoad("GET /api/groups").data;
  const [file, setFile] = useState<File | undefined>(undefined);
  const [choices, setChoices] = useState<Record<number, string>>({});
  const [options, setOptions] = useState<Record<string, string>>({});
  const [shown, setShown] = useState<{ reading?: Reading; problem?: string; of?: string }>({});
  const given = (record: Record<string, string>): [string, string][] =>
    Object.entries(record).filter(([, value]) => value);
  const query: Query = {
    ...Object.fromEntries(given(options)),
    column: given(choices).map(([at, it]) => `${at}=${it}`),
  };
  const request = JSON.stringify(query);

  useEffect(() => {
    let isLatest = true;
    if (file)
      api("POST /api/members/import", { query, body: file }).then(
        (reading) => isLatest && setShown({ reading, problem: reading.problem, of: request }),
        (error: Error) => isLatest && setShown({ problem: error.message, of: request }),
      );
    return () => void (isLatest = false);
  }, [file, request]);

  function choose(chosen: File | undefined): void {
    setFile(chosen);
    setChoices({});
    setOptions({ group: options.group, others: options.others });
    setShown({});
  }

  async function save(body: File, confirm: string): Promise<void> {
    const reading = await api("POST /api/members/import", { query: { ...query, confirm }, body });
    if (!reading.outcome?.saved)
      return setShown({ reading, problem: reading.problem ?? MOVED_ON, of: request });
    toast(
      `Imported: ${count(reading.outcome.counts.added, "new member")}, ${reading.outcome.counts.changed} changed.`,
    );
    route("/members");
  }

  const option = (name: keyof Query): Binding => ({
    value: options[name] ?? "",
    onChange: (event) => setOptions({ ...options, [name]: event.currentTarget.value }),
  });
  const { reading, problem } = shown;
  const outcome = reading?.outcome;
  const isCurrent = shown.of === request;

  return (
    <View title="Import members" back="/members">
      <Panel>
        <Field
          label="Spreadsheet"
          type="file"
          accept=".csv,.tsv,.txt,.xlsx,.json"
          hint="CSV, Excel or an esp-rfid backup. Nothing changes until you choose Import."
          onChange={(event) => choose(event.currentTarget.files?.[0])}
        />
        {file && !isCurrent && <p class="loading">Reading…</p>}
        {problem && <Notice tone="bad">{problem}</Notice>}
      </Panel>
      {file && reading && (
        <Panel title={reading.rows > 0 ? `What the columns mean (${count(reading.rows, "row")})` : "Options"}>
          <ImportColumns
            columns={reading.columns}
            doors={site?.doors ?? []}
            choices={choices}
            onChoose={(at, meaning) => setChoices({ ...choices, [at]: meaning })}
          />
          <div class="pairs">
            {!outcome?.givesRights && (
              <Select
                label="New members join"
                options={[
                  ["", "No group"],
                  ...(site?.groups.map(({ id, name }) => [String(id), name] as const) ?? []),
                ]}
                {...option("group")}
              />
            )}
            {reading.columns.length === 0 && outcome && (
              <Select label="Dates in the backup" options={BACKUP_DATES} {...option("backupDates")} />
            )}
            <Select label="Cards that are not in the file" options={OTHERS} {...option("others")} />
          </div>
          <details open={/“(Card numbers|Dates|Character set|Sheet)”/.test(problem ?? "") || undefined}>
            <summary>How the file is written</summary>
            <div class="pairs">
              <Select label="Card numbers" options={UID_FORMATS} {...option("uidFormat")} />
              <Select label="Dates" options={DATE_FORMATS} {...option("dateFormat")} />
              <Field label="Character set" placeholder="windows-1252" {...option("encoding")} />
              <Field label="Sheet" {...option("sheet")} />
            </div>
          </details>
        </Panel>
      )}
      {file && outcome && (
        <Panel title="What would change">
          <div class="stats">
            <Stat label="New members" value={outcome.counts.added.toLocaleString()} />
            <Stat label="Changed" value={outcome.counts.changed.toLocaleString()} />
            <Stat label="As they were" value={outcome.counts.unchanged.toLocaleString()} />
            {outcome.counts.switchedOff > 0 && (
              <Stat label="Cards switched off" value={outcome.counts.switchedOff.toLocaleString()} />
            )}
          </div>
          <EffectView effect={outcome.effect} />
          {outcome.counts.added > 0 && !outcome.givesRights && !options.group && !!site?.doors.length && (
            <Notice tone="warn">
              No door will open for the new members. To change that, choose a group under “New members join”.
            </Notice>
          )}
          {outcome.warnings.map((warning) => (
            <Notice tone="warn">{warning}</Notice>
          ))}
          <div>
            <Button kind="primary" disabled={!isCurrent} onClick={() => save(file, outcome.effect.digest)}>
              Import
            </Button>
          </div>
        </Panel>
      )}
    </View>
  );
}
