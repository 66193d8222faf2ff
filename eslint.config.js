import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

const NOT_NODE = { regex: "^node:", message: "This code also runs on XS, which has no Node API." };
const NOT_MODDABLE = { regex: "^[^.]", message: "Only src/platform imports Moddable modules or packages." };
const NOT_CLI = { regex: "/cli/", message: "Imports run one way: cli, host-sim, src." };
const NOT_DESKTOP = { regex: "/(cli|host-sim)/", message: "Imports run one way: cli, host-sim, src." };

/** The folders of src, each with the others that it may import. */
const LAYERS = {
  mifare: [],
  time: [],
  model: [],
  store: ["model"],
  reader: ["mifare"],
  credential: ["mifare", "reader"],
  core: ["mifare", "time", "model", "store", "reader", "credential"],
  door: ["mifare", "time", "model", "store", "reader", "credential", "core"],
  till: ["mifare", "time", "model", "store", "reader", "credential", "core"],
  update: ["store", "core"],
  admin: ["update", "mifare", "time", "model", "store", "reader", "credential", "core", "door", "till"],
};

function restrict(files, ...patterns) {
  return { files, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

function layer([folder, allowed]) {
  const barred = [...Object.keys(LAYERS), "platform"].filter((it) => it !== folder && !allowed.includes(it));
  return restrict([`src/${folder}/**`], NOT_MODDABLE, NOT_DESKTOP, {
    regex: `^(\\.\\./)+((${barred.join("|")})/${["admin", "update"].includes(folder) ? "" : "|controller"})`,
    message: `src/${folder} may import only: ${allowed.join(", ") || "the files at the top of src"}.`,
  });
}

export default typescript.config(
  { ignores: ["dist", "build", "**/node_modules"] },
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strict],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["src/**", "host-sim/**"],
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
  restrict(["host-sim/**"], NOT_CLI, NOT_NODE),
  restrict(["host-sim/node/**"], NOT_CLI),
  restrict(["web/**/*.ts"], { regex: "^[^.]", message: "The pages take nothing from outside." }),
  restrict(["host-sim/reader/**", "host-sim/card/**"], NOT_CLI, NOT_NODE, {
    regex: "/src/",
    message: "The simulated reader and card are the oracle: they share no code with the firmware.",
  }),
);
