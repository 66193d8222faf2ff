import test from "ava";
import { errorText } from "#cli/error-text";
import { LIST_OPTIONS } from "#cli/list-options";
import { parseCardList } from "#desk/lists/index";
import { readSitePlan } from "#desk/site/plan";
import { scratch } from "../support/command.js";

test("the desk's remedy names no flag, and the command's does", (t) => {
  const error = t.throws(() => readSitePlan(scratch(t)));
  t.regex(error.message, /site\.json; choose the site's folder, or start a new site$/);
  t.regex(errorText(error), /site\.json; give the site's folder with --site, or run "wicket init"$/);
});

test("a list's errors call an option what the caller calls it", (t) => {
  const file = Buffer.from("uid,until\nC0FFEE42,03/04/2027\n");
  t.throws(() => parseCardList(file), { message: /give "Date format" dmy or mdy$/ });
  t.throws(() => parseCardList(file, LIST_OPTIONS), { message: /give --date-format dmy or mdy$/ });
});
