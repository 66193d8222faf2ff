/** The API's description, which `npm run hub:openapi` writes to docs/hub-openapi.json. */

import { z } from "zod";
import { VERSION } from "../../src/version.js";
import { ERROR_REPLY } from "./errors.js";
import { SESSION_COOKIE } from "./mount.js";
import { DOWNLOAD, type Route, UPLOAD_LIMITS } from "./route.js";

const FILE = { type: "string", format: "binary" };

export function describeApi(routes: Record<string, Route>): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [name, route] of Object.entries(routes)) {
    const [method, path] = name.split(" ");
    (paths[path.replace(/:(\w+)/g, "{$1}")] ??= {})[method.toLowerCase()] = describeRoute(route);
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "The Wicket hub",
      version: VERSION,
      description:
        "Sign in with POST /api/session, and send its cookie. An operation's x-roles may call it. Times are seconds since 1970, and amounts are in minor units.",
    },
    security: [{ session: [] }],
    paths: Object.fromEntries(Object.entries(paths).sort(([a], [b]) => (a < b ? -1 : 1))),
    components: {
      securitySchemes: { session: { type: "apiKey", in: "cookie", name: SESSION_COOKIE } },
      responses: { Refusal: { description: "Why it was not done", content: json(ERROR_REPLY, "output") } },
    },
  };
}

function describeRoute({ summary, roles, params, query, body, reply, perMinute }: Route): object {
  const parameters = [...parametersOf(params, "path"), ...parametersOf(query, "query")];
  const content = reply && (reply === DOWNLOAD ? { "*/*": { schema: FILE } } : json(reply, "output"));
  return {
    summary,
    ...(roles === "open" ? { security: [] } : { "x-roles": roles }),
    "x-per-minute": perMinute,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: body && describeBody(body),
    responses: {
      [reply ? 200 : 204]: { description: "Done", content },
      default: { $ref: "#/components/responses/Refusal" },
    },
  };
}

function describeBody(body: z.ZodType): object {
  const maxBytes = UPLOAD_LIMITS.get(body);
  if (maxBytes === undefined) return { required: true, content: json(body, "input") };
  return {
    required: true,
    "x-max-bytes": maxBytes,
    content: { "application/octet-stream": { schema: FILE } },
  };
}

function parametersOf(object: z.ZodType | undefined, place: "path" | "query"): object[] {
  const { properties = {}, required = [] } = object ? jsonSchema(object, "input") : {};
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: place,
    required: place === "path" || required.includes(name),
    schema,
  }));
}

function json(schema: z.ZodType, io: "input" | "output"): object {
  return { "application/json": { schema: jsonSchema(schema, io) } };
}

function jsonSchema(schema: z.ZodType, io: "input" | "output"): z.core.JSONSchema.BaseSchema {
  const described = z.toJSONSchema(schema, {
    io,
    unrepresentable: "any",
    override({ jsonSchema }) {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      // A later release may add to a reply.
      if (io === "output" && jsonSchema.additionalProperties === false)
        delete jsonSchema.additionalProperties;
    },
  });
  delete described.$schema;
  return described;
}
