/** Signing in and out, the first admin, and one's own password. */

import { z } from "zod";
import { isDiskFault } from "../database/database.js";
import { text } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { type Caller, route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { ALL_STAFF, type Staff } from "../roles.js";
import { SITE_DETAILS, siteDetails } from "../site/details.js";
import {
  type Account,
  accountNamed,
  addAccount,
  allAccounts,
  isWorkingAdmin,
  setPasswordHash,
  setRole,
} from "./accounts.js";
import { NEW_PASSWORD, PASSWORD, hashPassword, isPassword } from "./passwords.js";
import { sessionsService } from "./sessions.js";
import { setupService } from "./setup.js";
import { throttleService } from "./throttle.js";

export const STAFF_NAME = text(40);
export const STAFF = z.object({ id: z.number(), name: z.string(), role: z.enum(ALL_STAFF) });

export const sessionRoutes = {
  "GET /api/session": route({
    summary: "Say who is signed in, and whether the hub awaits its first admin",
    roles: "open",
    reply: z.object({
      staff: STAFF.optional(),
      site: SITE_DETAILS.optional(),
      isNew: z.boolean(),
      isLocked: z
        .literal(true)
        .optional()
        .describe("A restore has ended every password, and no admin has a new one yet"),
    }),
    handle({ hub, staff }) {
      if (staff) return { staff, site: siteDetails(hub), isNew: false };
      const accounts = allAccounts(hub);
      const isNew = accounts.length === 0;
      return isNew || accounts.some(isWorkingAdmin) ? { isNew } : { isNew, isLocked: true as const };
    },
  }),

  "POST /api/session": route({
    summary: "Sign in, which sets the session's cookie",
    roles: "open",
    body: z.object({ name: STAFF_NAME, password: PASSWORD }),
    reply: STAFF,
    perMinute: 60,
    async handle({ hub, caller, body }) {
      const account = await authenticate(hub, caller, body.name, body.password);
      if (!account) throw new Refusal(401, "The name or the password is wrong.");
      return signIn(hub, caller, account);
    },
    audit: ({ caller }, { name }) => ({ who: name, text: `Signed in from ${caller.address}` }),
  }),

  "DELETE /api/session": route({
    summary: "Sign out",
    roles: ALL_STAFF,
    async handle({ hub, caller }) {
      hub.service(sessionsService).close(caller.token);
      caller.keepToken(undefined);
    },
    audit: () => "Signed out",
  }),

  "PUT /api/session/password": route({
    summary: "Change one's own password, which ends one's other sessions",
    roles: ALL_STAFF,
    body: z.object({ current: PASSWORD, password: NEW_PASSWORD }),
    async handle({ hub, caller, staff, body }) {
      const hash = await hashPassword(body.password);
      if (!(await authenticate(hub, caller, staff.name, body.current)))
        throw new Refusal(400, "This is not your present password.", "current");
      setPasswordHash(hub, staff.id, hash);
      hub.service(sessionsService).closeAllOf(staff.id, caller.token);
    },
    perMinute: 20,
    audit: () => "Changed their own password",
  }),

  "POST /api/setup": route({
    summary:
      "With the code from the hub's terminal: make an admin, or make an account an admin with a new password",
    roles: "open",
    body: z.object({ code: z.string().max(100), name: STAFF_NAME, password: NEW_PASSWORD }),
    reply: STAFF,
    perMinute: 20,
    async handle({ hub, caller, body }) {
      const setup = hub.service(setupService);
      setup.check(body.code);
      const hash = await hashPassword(body.password);
      // Again, as another request may have used it meanwhile.
      setup.check(body.code);
      const admin = hub.db.transaction(() => {
        const { id } = accountNamed(hub, body.name) ?? addAccount(hub, body.name, "admin", hash);
        setPasswordHash(hub, id, hash);
        return setRole(hub, id, "admin");
      });
      setup.code = undefined;
      hub.service(sessionsService).closeAllOf(admin.id);
      return signIn(hub, caller, admin);
    },
    audit: (_call, { name }) => ({
      who: name,
      text: "Became an admin with the link from the hub's terminal",
    }),
  }),
};

async function authenticate(
  hub: Hub,
  caller: Caller,
  name: string,
  password: string,
): Promise<Account | undefined> {
  const forgive = hub.service(throttleService).begin(name, caller.address);
  const hash = accountNamed(hub, name)?.passwordHash;
  const isRight = await isPassword(password, hash);
  // Read again, as an admin may have replaced the password while it was being checked.
  const account = accountNamed(hub, name);
  if (isRight && account?.passwordHash === hash) {
    forgive();
    return account;
  }
  // An unknown name is not noted: it may be a password, typed into the wrong field.
  if (account)
    ifDiskAllows(() => hub.audit.add(account.name, `A wrong password came from ${caller.address}`));
  return undefined;
}

function signIn(hub: Hub, caller: Caller, staff: Staff): Staff {
  const sessions = hub.service(sessionsService);
  sessions.close(caller.token);
  caller.keepToken(sessions.open(staff.id));
  ifDiskAllows(() => hub.db.run("UPDATE staff SET signed_in_at = ? WHERE id = ?", hub.now(), staff.id));
  return staff;
}

function ifDiskAllows(write: () => void): void {
  try {
    write();
  } catch (error) {
    if (!isDiskFault(error)) throw error;
  }
}
