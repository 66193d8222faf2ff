import type { ListFileOptions } from "../desk/site/list-file.js";
import { warn } from "./output.js";

/** How every command reads a card list: messages name the flags, and warnings are printed. */
export const LIST_OPTIONS: ListFileOptions = {
  optionNames: {
    uidFormat: "--uid-format",
    dateFormat: "--date-format",
    encoding: "--encoding",
    column: "--column",
    sheet: "--sheet",
  },
  onWarning: (text) => warn([text]),
};
