import { checkBoolean, checkChoice } from "../check.js";
import type { Arguments } from "../operations/arguments.js";
import { ROLES } from "../operations/caller.js";
import { ApiError } from "../operations/errors.js";
import { type Call, networkOf, operations } from "../operations/operation.js";
import { type Slices, retryWhileBusy } from "../operations/slices.js";
import type { Auth } from "./auth.js";
import { MAX_PASSWORD_BYTES, checkNewPassword, isPassword } from "./credentials.js";
import type { SetupMode } from "./setup-mode.js";

type AuthCall = Call<{ readonly auth: Auth; readonly setup: SetupMode }>;

function checkTokenName(name: unknown): string {
  if (typeof name === "string" && /^\w([\w .-]{0,16}\w)?$/.test(name)) return name;
  throw new RangeError("a token's name is 1 to 18 letters and digits, with spaces and . - _ between them");
}

function* setUp(call: AuthCall, password: string): Slices<"admin"> {
  const { auth, setup } = networkOf(call);
  if (!setup.takesPassword)
    throw new ApiError(403, "setup-closed", "press the setup button three times first");
  // Neighbours can join the open access point, and setup mode may have been started only to change the Wi-Fi.
  // So replacing a password also takes the button held down.
  if (auth.credentials.passwordOf("admin") && !call.controller.unit.setupButton.active)
    throw new ApiError(
      403,
      "hold-button",
      "there is a password: to replace it, hold the setup button as you send this",
    );
  const by = "setup button";
  setup.takesPassword = false;
  try {
    yield* auth.setPassword("admin", password, { by, role: undefined });
  } catch (error) {
    setup.takesPassword = setup.open;
    throw error;
  }
  // Revoke the admin tokens too: whoever had the old password may have made one.
  for (const { name, role } of [...auth.credentials.tokens]) {
    if (role === "admin")
      yield* retryWhileBusy(call.controller.unit.storage, () => auth.revokeToken(name, by));
  }
  return "admin";
}

function* signIn(call: AuthCall, { password, role: wanted, setup = false }: Arguments): Slices<unknown> {
  const { auth } = networkOf(call);
  if (!isPassword(password))
    throw new RangeError(`password must be text of at most ${MAX_PASSWORD_BYTES} bytes`);
  const only = wanted === undefined ? undefined : checkChoice("role", wanted, ROLES);
  const role = checkBoolean("setup", setup)
    ? yield* setUp(call, checkNewPassword(password))
    : yield* auth.verify(password, only, call.address ?? "");
  return { token: auth.openSession(role), role };
}

function getAccess(call: AuthCall): unknown {
  const { credentials } = networkOf(call).auth;
  return {
    passwords: ROLES.filter((role) => credentials.passwordOf(role)),
    tokens: credentials.tokens.map(({ name, role }) => ({ name, role })),
  };
}

function createToken(call: AuthCall, args: Arguments): unknown {
  const name = checkTokenName(args.name);
  const role = checkChoice("role", args.role, ROLES);
  return { name, role, token: networkOf(call).auth.createToken(name, role, call.by) };
}

export const AUTH_OPERATIONS = operations({
  signIn: {
    method: "POST",
    path: "/api/session",
    role: "anyone",
    fields: ["password", "role", "setup"],
    slices: signIn,
  },
  getSession: { method: "GET", path: "/api/session", role: "cashier", run: ({ role, by }) => ({ role, by }) },
  signOut: {
    method: "DELETE",
    path: "/api/session",
    role: "cashier",
    run: (call: AuthCall) => networkOf(call).auth.closeSession(call),
  },
  getAccess: { method: "GET", path: "/api/access", role: "admin", run: getAccess },
  setPassword: {
    method: "PUT",
    path: "/api/passwords/{role}",
    role: "admin",
    fields: ["password"],
    slices: (call: AuthCall, { role, password }) =>
      networkOf(call).auth.setPassword(checkChoice("role", role, ROLES), checkNewPassword(password), call),
  },
  removePassword: {
    method: "DELETE",
    path: "/api/passwords/{role}",
    role: "admin",
    slices: (call: AuthCall, { role }) =>
      networkOf(call).auth.setPassword(checkChoice("role", role, ["cashier"]), undefined, call),
  },
  createToken: {
    method: "POST",
    path: "/api/tokens",
    role: "admin",
    fields: ["name", "role"],
    run: createToken,
  },
  revokeToken: {
    method: "DELETE",
    path: "/api/tokens/{name}",
    role: "admin",
    run: (call: AuthCall, { name }) => networkOf(call).auth.revokeToken(checkTokenName(name), call.by),
  },
});
