import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { DEFAULT_SETTINGS } from "../../../src/core/settings.js";
import { api } from "../api.js";
import { useSession } from "../session.js";
import { Field, Form, Notice, Panel, Select, View, toast } from "../ui/index.js";

export function SiteSettings(): VNode {
  const { site, reload } = useSession();
  const { query, route } = useLocation();
  const isWelcome = Boolean(query.welcome);
  const isZoneUnset = isWelcome && site.zone === DEFAULT_SETTINGS.zone;
  const zone =
    site.zoneName ?? (isZoneUnset ? new Intl.DateTimeFormat().resolvedOptions().timeZone : site.zone);
  const zones = [...new Set([zone, "UTC", ...Intl.supportedValuesOf("timeZone")])];
  const zoneLabel = (name: string): string =>
    name === site.zone ? `As in the site's settings file (${name})` : name.replaceAll("_", " ");

  async function save({ name, zone, currency }: Record<string, string>): Promise<void> {
    await api("PUT /api/site", { body: { name, zone, currency: currency.trim() || undefined } });
    await reload();
    toast("Saved.");
    if (isWelcome) route("/");
  }
  return (
    <View title="Settings">
      {isWelcome && (
        <Notice tone="good">Your account is made. Now say what the site is called, and where it is.</Notice>
      )}
      <Panel title="The site">
        <Form submit="Save" onSubmit={save}>
          <Field label="Name" name="name" defaultValue={site.name} required />
          <Select
            label="Time zone"
            name="zone"
            hint="Opening hours and the days of the books follow it."
            options={zones.map((name) => [name, zoneLabel(name)])}
            defaultValue={zone}
          />
          <Field
            label="Currency"
            name="currency"
            hint="A code such as EUR or GBP, or a word such as tokens. Changing it converts no amount."
            defaultValue={site.currency}
          />
        </Form>
      </Panel>
    </View>
  );
}
