import { checkBoolean, checkChoice } from "../check.js";
import { ApiError } from "../operations/errors.js";
import { type Arguments, type Call, ROLES, networkOf, operations } from "../operations/operation.js";
import { type Slices, patiently } from "../operations/slices.js";
import { LONGEST_PASSWORD_BYTES, checkNewPassword, isPassword } from "./credentials.js";

function checkTokenName(name: unknown): string {
  if (typeof name === "string" && /^\w([\w .-]{0,16}\w)?$/.test(name)) return name;
  throw new RangeError("a token's name is 1 to 18 letters and digits, with spaces and . - _ between them");
}

function* setUp(call: Call, password: string): Slices<"admin"> {
  const { access, setup } = networkOf(call);
  if (!setup.takesPassword)
    throw new ApiError(403, "setup-closed", "press the setup button three times first");
  // The access point is open to neighbours too, and may have been asked for only to change the Wi-Fi.
  if (access.credentials.passwordOf("admin") && !call.controller.unit.setupButton.active)
    throw new ApiError(
      403,
      "hold-button",
      "there is a password: to replace it, hold the setup button as you send this",
    );
  const by = "setup button";
  setup.takesPassword = false;
  try {
    yield* access.setPassword("admin", password, { by, role: undefined });
  } catch (error) {
    setup.takesPassword = setup.open;
    throw error;
  }
  // Whoever had the old password may have made one.
  for (const { name, role } of [...access.credentials.tokens]) {
    if (role === "admin") yield* patiently(call.controller.unit.storage, () => access.revokeToken(name, by));
  }
  return "admin";
}

function* signIn(call: Call, { password, role: wanted, setup = false }: Arguments): Slices<unknown> {
  const { access } = networkOf(call);
  if (!isPassword(password))
    throw new RangeError(`password must be text of at most ${LONGEST_PASSWORD_BYTES} bytes`);
  const only = wanted === undefined ? undefined : checkChoice("role", wanted, ROLES);
  const role = checkBoolean("setup", setup)
    ? yield* setUp(call, checkNewPassword(password))
    : yield* access.verify(password, only, call.address ?? "");
  return { token: access.openSession(role), role };
}

function getAccess(call: Call): unknown {
  const { credentials } = networkOf(call).access;
  return {
    passwords: ROLES.filter((role) => credentials.passwordOf(role)),
    tokens: credentials.tokens.map(({ name, role }) => ({ name, role })),
  };
}

function createToken(call: Call, args: Arguments): unknown {
  const name = checkTokenName(args.name);
  const role = checkChoice("role", args.role, ROLES);
  return { name, role, token: networkOf(call).access.createToken(name, role, call.by) };
}

export const ACCESS_OPERATIONS = operations({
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
    run: (call) => networkOf(call).access.closeSession(call),
  },
  getAccess: { method: "GET", path: "/api/access", role: "admin", run: getAccess },
  setPassword: {
    method: "PUT",
    path: "/api/passwords/{role}",
    role: "admin",
    fields: ["password"],
    slices: (call, { role, password }) =>
      networkOf(call).access.setPassword(checkChoice("role", role, ROLES), checkNewPassword(password), call),
  },
  removePassword: {
    method: "DELETE",
    path: "/api/passwords/{role}",
    role: "admin",
    slices: (call, { role }) =>
      networkOf(call).access.setPassword(checkChoice("role", role, ["cashier"]), undefined, call),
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
    run: (call, { name }) => networkOf(call).access.revokeToken(checkTokenName(name), call.by),
  },
});
