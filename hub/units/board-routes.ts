/** Adding, replacing, shutting out and removing units. */

import { z } from "zod";
import { FLASH_SIZES } from "../../desk/site/plan.js";
import { checkHostName } from "../../src/net/common/network-settings.js";
import { DESK_USER, HOME_ASSISTANT_USER, toolAccounts } from "../broker/accounts.js";
import { mosquittoFolder, topicPrefix } from "../broker/broker.js";
import { text } from "../http/fields.js";
import { isLoopback } from "../http/origin.js";
import { Refusal, atField } from "../http/refusal.js";
import { DOWNLOAD, route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { brokerHosts, connectBoard, withBoard } from "./adoption.js";
import { imageArchive, imageOf } from "./image.js";
import { changeEntry } from "./register.js";
import { NAMED, UNIT_PARAMS, unitWithId } from "./routes.js";
import { type Unit, unitsService } from "./units.js";

const NAME = z
  .string()
  .trim()
  .regex(
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]{0,31}$/u,
    "Use up to 32 letters and digits, with - in place of a space.",
  );
const BOARD = z.object({ address: text(200), password: z.string().min(1, "Fill this in.").max(200) });
const REPLACE = z
  .boolean()
  .default(false)
  .describe("It is another board, so the one that the unit has had is shut out");
const CONNECTED = NAMED.extend({ warnings: z.array(z.string()) });

/** A unit that is shut out has a new generation already, but its image may have been made since. */
function withKeysFor(hub: Hub, unit: Unit, replace: boolean): Unit {
  if (
    hub
      .service(unitsService)
      .inDoubt()
      .some(({ id }) => id === unit.id)
  )
    throw new Refusal(409, "The hub was restored. Say first, under Backups, which boards are still yours.");
  if (!replace && unit.status === "active") return unit;
  return hub.service(unitsService).setGeneration(unit, unit.generation + 1, "active");
}

export const boardRoutes = {
  "POST /api/units": route({
    summary:
      "Add a door or till. With `board`, also connect the board at that address, whose card list the hub's replaces",
    roles: ["admin"],
    body: z.object({ name: NAME, kind: z.enum(["door", "till"]), board: BOARD.optional() }),
    reply: CONNECTED,
    perMinute: 60,
    async handle({ hub, body: { name, kind, board } }) {
      const units = hub.service(unitsService);
      if (!board) return { ...units.add({ name, kind }), warnings: [] };
      return withBoard(hub, board, { name, kind }, async (found) => {
        const { tillId } = found.settings;
        // A till that has been selling keeps its number, which its records carry.
        const keepsNumber = kind === "till" && tillId > 0 && units.withTillId(tillId)?.status !== "active";
        const unit = units.add({
          name,
          kind,
          flashSize: found.flashSize,
          settings: keepsNumber ? { tillId } : {},
        });
        const warnings = await connectBoard(hub, unit, found).catch((error) => [
          `${name} is added, but its board is not connected (${error.message}). Choose Connect its board.`,
        ]);
        return { ...unit, warnings };
      });
    },
    audit: ({ body }) =>
      `Added the ${body.kind} ${body.name}${body.board ? ` at ${body.board.address}` : ""}`,
  }),

  "PUT /api/units/:id/board": route({
    summary: "Connect the board at this address as the unit",
    roles: ["admin"],
    params: UNIT_PARAMS,
    body: BOARD.extend({ replace: REPLACE }),
    reply: CONNECTED,
    perMinute: 60,
    async handle({ hub, params, body }) {
      const unit = unitWithId(hub, params.id);
      return withBoard(hub, body, unit, async (board) => {
        const { flashSize = unit.flashSize } = board;
        if (flashSize !== unit.flashSize) changeEntry(hub, unit, (entry) => ({ ...entry, flashSize }));
        const keyed = withKeysFor(hub, unitWithId(hub, unit.id), body.replace);
        return { ...unit, warnings: await connectBoard(hub, keyed, board) };
      });
    },
    attempt: ({ hub, params, body }) =>
      `connect the board at ${body.address} as ${unitWithId(hub, params.id).name}`,
    audit: ({ body }, { name }) =>
      `Connected ${body.replace ? "a new" : "the"} board of ${name} at ${body.address}`,
  }),

  "POST /api/units/:id/image": route({
    summary: "Make the files that, flashed over USB, make a board this unit. They hold its keys",
    roles: ["admin"],
    params: UNIT_PARAMS,
    body: z.object({
      host: text(253).describe("The broker's address, as the unit will reach it"),
      flashSize: z.enum(FLASH_SIZES).optional(),
      replace: REPLACE,
    }),
    reply: DOWNLOAD,
    perMinute: 20,
    async handle({ hub, params, body: { host, flashSize, replace } }) {
      atField("host", () => checkHostName("the address", host));
      const before = unitWithId(hub, params.id);
      const sized = { ...before, flashSize: flashSize ?? before.flashSize };
      const generation = before.generation + Number(replace || before.status !== "active");
      // The image is made first: if the cards do not fit, the present board stays in service.
      const content = imageArchive(sized, imageOf(hub, { ...sized, generation }, host));
      if (sized.flashSize !== before.flashSize)
        changeEntry(hub, before, (entry) => ({ ...entry, flashSize }));
      const unit = withKeysFor(hub, before, replace);
      const units = hub.service(unitsService);
      if (!units.isOnline(unit.id)) units.expectSigning(unit, true);
      return { name: `${unit.name}.zip`, type: "application/zip", content };
    },
    audit: ({ hub, params, body }) =>
      `Made an image for ${body.replace ? "a new" : "the"} board of ${unitWithId(hub, params.id).name}`,
  }),

  "POST /api/units/:id/shut-out": route({
    summary:
      "Shut a stolen board out: its keys and its password at the broker end. The unit stays, for a new board",
    roles: ["admin"],
    params: UNIT_PARAMS,
    reply: NAMED,
    async handle({ hub, params }) {
      const unit = unitWithId(hub, params.id);
      if (unit.status === "shut-out") throw new Refusal(409, `${unit.name} is shut out already.`);
      return hub.service(unitsService).setGeneration(unit, unit.generation + 1, "shut-out");
    },
    audit: (_call, { name }) => `Shut out the board of ${name}`,
  }),

  "DELETE /api/units/:id": route({
    summary: "Remove a unit from the site, and shut its board out. Its records stay",
    roles: ["admin"],
    params: UNIT_PARAMS,
    reply: NAMED,
    async handle({ hub, params }) {
      const unit = unitWithId(hub, params.id);
      hub.service(unitsService).remove(unit);
      return unit;
    },
    audit: (_call, { name }) => `Removed ${name}`,
  }),

  "GET /api/broker": route({
    summary: "Say where units find the broker",
    roles: ["admin"],
    reply: z.object({
      hosts: z.array(z.string()),
      port: z.number(),
      tls: z.boolean(),
      prefix: z.string(),
      reachable: z.boolean().describe("Whether other computers can reach it"),
      mosquittoFiles: z
        .string()
        .optional()
        .describe("For a broker that is not the hub's: the folder with its users and rules"),
    }),
    handle({ hub }) {
      const { embedded, endpoint } = hub.service(unitsService).switchboard.broker;
      const hosts = brokerHosts(hub);
      const mosquittoFiles = embedded ? undefined : mosquittoFolder(hub);
      return {
        hosts,
        port: endpoint.port,
        tls: hub.options.broker?.startsWith("mqtts:") ?? endpoint.ca !== undefined,
        prefix: topicPrefix(hub),
        reachable: !hosts.every(isLoopback),
        mosquittoFiles,
      };
    },
  }),

  "GET /api/broker/accounts": route({
    summary: "Show the broker's passwords for the command line and for Home Assistant",
    roles: ["admin"],
    reply: z.object({
      desk: z.object({ user: z.string(), password: z.string() }),
      homeAssistant: z.object({ user: z.string(), password: z.string() }),
    }),
    handle({ hub }) {
      const accounts = toolAccounts(hub.site.siteKey, topicPrefix(hub));
      const [desk, homeAssistant] = [DESK_USER, HOME_ASSISTANT_USER].flatMap((name) =>
        accounts.filter(({ user }) => user === name),
      );
      return { desk, homeAssistant };
    },
    audit: () => "Looked at the broker's passwords",
  }),
};
