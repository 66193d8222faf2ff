import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import { noImportCycle } from "./lint/no-import-cycle.js";

const NOT_NODE = { regex: "^node:", message: "This code also runs on XS, which has no Node API." };
const NOT_MODDABLE = { regex: "^[^.]", message: "Only src/platform imports Moddable modules or packages." };

/** Bars these top-level folders, whether they are named by a relative path or by an alias. */
function notFrom(...folders) {
  const aliases = folders.map((folder) => (folder === "host-sim" ? "sim" : folder));
  return {
    regex: `^((\\.\\./)+(${folders.join("|")})|#(${aliases.join("|")}))/`,
    message: "Imports run one way: cli, then hub, then desk or host-sim, then offline, then src.",
  };
}

const NOT_DESK_OR_CLI = notFrom("cli", "hub", "desk");
const NOT_DESKTOP = notFrom("cli", "hub", "desk", "host-sim", "offline");

const NO_TERMINAL = "desk/ has no terminal: take a parameter or a callback, or return a result.";
/** What desk/ may not import. Of `process` it needs only what a lock file and a path do. */
const DESK_IMPORTS = [
  notFrom("cli", "hub", "host-sim"),
  { regex: "^(commander|(node:)?(console|readline|repl|tty))(/|$)", message: NO_TERMINAL },
  { regex: "^(node:)?process$", allowImportNames: ["kill", "pid", "platform"], message: NO_TERMINAL },
];

const BELOW_CORE = ["board", "mifare", "time", "model", "store", "reader", "credential"];
const BELOW_OPERATIONS = [...BELOW_CORE, "core", "door", "till", "controller", "update"];

/** The parts of src, each with the others that it may import. All may import the small helpers at its top. */
const LAYERS = {
  board: [],
  mifare: [],
  time: ["board"],
  model: ["board"],
  store: ["board", "model"],
  reader: ["board", "mifare"],
  credential: ["board", "mifare", "reader"],
  core: BELOW_CORE,
  door: [...BELOW_CORE, "core"],
  till: [...BELOW_CORE, "core"],
  controller: [...BELOW_CORE, "core", "door", "till"],
  update: ["board", "store", "core", "controller"],
  operations: BELOW_OPERATIONS,
  auth: [...BELOW_OPERATIONS, "operations"],
  net: [...BELOW_OPERATIONS, "operations", "auth"],
};
const ABOVE_LAYERS = ["operation-table", "firmware", "main", "platform"];

function restrict(files, ...patterns) {
  return { files, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

function layer([part, allowed]) {
  const barred = [...Object.keys(LAYERS), ...ABOVE_LAYERS].filter(
    (it) => it !== part && !allowed.includes(it),
  );
  const isFile = part === "controller";
  return restrict([isFile ? `src/${part}.ts` : `src/${part}/**`], NOT_MODDABLE, NOT_DESKTOP, {
    regex: `^${isFile ? "\\./" : "(\\.\\./)+"}(${barred.join("|")})(/|\\.js$)`,
    message: `src/${part} may import only: ${allowed.join(", ") || "the helpers at the top of src"}.`,
  });
}

export default typescript.config(
  { ignores: ["dist", "build", "**/node_modules"] },
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts", "**/*.tsx"],
    extends: [typescript.configs.strict],
    plugins: { wicket: { rules: { "no-import-cycle": noImportCycle } } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "wicket/no-import-cycle": "error",
    },
  },
  {
    files: ["src/**", "offline/**", "host-sim/**"],
    ignores: ["host-sim/node/**"],
    rules: {
      "no-restricted-globals": [
        "error",
        ...["Buffer", "process", "console", "setTimeout", "setInterval", "setImmediate", "queueMicrotask"],
        ...["structuredClone", "TextEncoder", "TextDecoder", "Intl", "performance", "crypto"],
      ],
    },
  },
  restrict(["src/*.ts"], NOT_MODDABLE, NOT_DESKTOP),
  restrict(["src/main.ts", "src/platform/**"], NOT_NODE, NOT_DESKTOP),
  ...Object.entries(LAYERS).map(layer),
  restrict(["host-sim/**"], NOT_DESK_OR_CLI, NOT_NODE),
  restrict(["host-sim/node/**"], NOT_DESK_OR_CLI),
  restrict(["offline/**"], notFrom("cli", "hub", "desk", "host-sim"), NOT_NODE),
  restrict(["offline/curve-node.ts"], notFrom("cli", "hub", "desk", "host-sim")),
  restrict(["desk/**"], ...DESK_IMPORTS),
  {
    files: ["desk/**"],
    rules: {
      "no-restricted-globals": [
        "error",
        ...["process", "console", "global", "globalThis"].map((name) => ({ name, message: NO_TERMINAL })),
      ],
    },
  },
  restrict(["hub/**"], notFrom("cli", "host-sim")),
  restrict(["hub/demo/**"], notFrom("cli")),
  { files: ["hub/**"], rules: { "no-console": "error" } },
  restrict(["web/**/*.ts"], notFrom("cli", "hub"), {
    regex: "^[^.]",
    message: "The pages take nothing from outside.",
  }),
  restrict(["web/hub/**"], notFrom("cli"), {
    regex: "^(?!\\.|#hub/routes$|preact|chart\\.js)",
    message: "The console bundles only Preact and Chart.js.",
  }),
  restrict(["host-sim/reader/**", "host-sim/card/**"], NOT_DESK_OR_CLI, NOT_NODE, {
    regex: "/src/",
    message: "The simulated reader and card are the oracle: they share no code with the firmware.",
  }),
);
