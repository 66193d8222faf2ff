import { readFileSync } from "node:fs";
import test from "ava";
import { describeApi } from "#hub/http/openapi";
import { ALL_STAFF } from "#hub/roles";
import { ROUTES } from "#hub/routes";
import { openHub } from "./support/hub.js";

const DESCRIPTION = JSON.parse(readFileSync("docs/hub-openapi.json", "utf8"));
const OPERATIONS = Object.entries(DESCRIPTION.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({
    method: method.toUpperCase(),
    path,
    ...operation,
  })),
);
const nameOf = ({ method, path }) => `${method} ${path}`;

test("docs/hub-openapi.json is what `npm run hub:openapi` would write", (t) => {
  t.deepEqual(DESCRIPTION, JSON.parse(JSON.stringify(describeApi(ROUTES))));
});

test("only signing in and setting up are open, and only an admin reaches staff and backups", (t) => {
  const open = OPERATIONS.filter((it) => it.security);
  t.deepEqual(open.map(nameOf), ["GET /api/session", "POST /api/session", "POST /api/setup"]);
  for (const { security } of open) t.deepEqual(security, []);
  for (const operation of OPERATIONS.filter(({ path }) => /^\/api\/(staff|audit|backup|site$)/.test(path)))
    t.deepEqual(operation["x-roles"], ["admin"], nameOf(operation));
});

test("every operation of the hub admits its roles, and refuses everyone else and every other site", async (t) => {
  const site = await openHub(t);
  for (const operation of OPERATIONS) {
    const { method, path, security, "x-roles": roles } = operation;
    // Broken JSON gets an admitted caller as far as a 400, and changes nothing.
    const body = method === "GET" ? undefined : Buffer.from("{");
    const statusFor = async (who, headers) => {
      const all = { "content-type": "application/json", ...headers };
      return (await site[who].send(method, path.replace(/{\w+}/g, "1"), body, all)).status;
    };
    for (const who of ["nobody", ...ALL_STAFF]) {
      const status = await statusFor(who);
      const about = `${nameOf(operation)} as ${who}: ${status}`;
      if (!security && !roles.includes(who)) t.is(status, who === "nobody" ? 401 : 403, about);
      else t.true((body ? [400] : [200, 400, 404, 409]).includes(status), about);
    }
    t.is(await statusFor(roles?.[0] ?? "admin", { origin: "http://other.example" }), 403, nameOf(operation));
  }
});
