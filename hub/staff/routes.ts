/** What an admin does with the staff's accounts and the audit trail. */

import { z } from "zod";
import { ID } from "../http/fields.js";
import { route } from "../http/route.js";
import { ALL_STAFF, ROLE_NAMES } from "../roles.js";
import {
  accountWithId,
  addAccount,
  allAccounts,
  removeAccount,
  setPasswordHash,
  setRole,
} from "./accounts.js";
import { NEW_PASSWORD, hashPassword } from "./passwords.js";
import { STAFF, STAFF_NAME } from "./session-routes.js";
import { sessionsService } from "./sessions.js";

const AUDIT_PAGE = 50;
const ROLE = z.enum(ALL_STAFF, "Choose a role.");

export const staffRoutes = {
  "GET /api/staff": route({
    summary: "List the staff's accounts",
    roles: ["admin"],
    reply: z.array(STAFF.extend({ signedInAt: z.number().nullable(), hasPassword: z.boolean() })),
    handle: ({ hub }) => allAccounts(hub).map((it) => ({ ...it, hasPassword: it.passwordHash !== "" })),
  }),

  "POST /api/staff": route({
    summary: "Add an account",
    roles: ["admin"],
    body: z.object({ name: STAFF_NAME, role: ROLE, password: NEW_PASSWORD }),
    reply: STAFF,
    handle: async ({ hub, body }) => addAccount(hub, body.name, body.role, await hashPassword(body.password)),
    audit: (_call, { name, role }) => `Added ${name} to the staff as ${ROLE_NAMES[role]}`,
  }),

  "PUT /api/staff/:id/role": route({
    summary: "Change an account's role",
    roles: ["admin"],
    params: z.object({ id: ID }),
    body: z.object({ role: ROLE }),
    reply: STAFF,
    handle: ({ hub, params, body }) => setRole(hub, params.id, body.role),
    audit: (_call, { name, role }) => `Changed the role of ${name} to ${ROLE_NAMES[role]}`,
  }),

  "PUT /api/staff/:id/password": route({
    summary: "Give an account a new password, which ends its sessions",
    roles: ["admin"],
    params: z.object({ id: ID }),
    body: z.object({ password: NEW_PASSWORD }),
    reply: STAFF,
    async handle({ hub, caller, params, body }) {
      setPasswordHash(hub, params.id, await hashPassword(body.password));
      hub.service(sessionsService).closeAllOf(params.id, caller.token);
      return accountWithId(hub, params.id);
    },
    audit: (_call, { name }) => `Gave ${name} a new password`,
  }),

  "DELETE /api/staff/:id": route({
    summary: "Remove an account, which ends its sessions",
    roles: ["admin"],
    params: z.object({ id: ID }),
    reply: STAFF,
    handle: ({ hub, params }) => removeAccount(hub, params.id),
    audit: (_call, { name }) => `Removed ${name} from the staff`,
  }),

  "GET /api/audit": route({
    summary: "Read the audit trail, newest first",
    roles: ["admin"],
    query: z.object({ before: ID.optional(), search: z.string().trim().max(100).optional() }),
    reply: z.object({
      entries: z.array(z.object({ id: z.number(), at: z.number(), who: z.string(), text: z.string() })),
      next: z.number().optional().describe("As `before`, gives the older entries"),
    }),
    handle: ({ hub, query }) => hub.audit.page(AUDIT_PAGE, query.before, query.search),
  }),
};
