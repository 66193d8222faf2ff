import test from "ava";
import { zoneRuleFrom } from "#desk/zone-name";

/** 2027-01-15. */
const NOW = 1_800_000_000;
/** Abbreviations vary with the version of ICU, and mean nothing to a unit. */
const unnamed = (rule) => rule.replace(/[A-Z]{3,}|<.*?>/g, "_");

test("a name gives the rule of the tz database", (t) => {
  t.is(zoneRuleFrom("Europe/Berlin", NOW), "CET-1CEST,M3.5.0,M10.5.0/3");
  for (const [name, rule] of Object.entries({
    UTC: "UTC0",
    "america/new_york": "EST5EDT,M3.2.0,M11.1.0",
    "America/St_Johns": "NST3:30NDT,M3.2.0,M11.1.0",
    "Asia/Kathmandu": "<+0545>-5:45",
    "Asia/Jerusalem": "IST-2IDT,M3.4.4/26,M10.5.0",
    "Australia/Lord_Howe": "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0",
  }))
    t.is(unnamed(zoneRuleFrom(name, NOW)), unnamed(rule));
});

test("a rule comes back unchanged", (t) => {
  for (const rule of ["CST-8", "GMT+1", "EET-2EEST,M3.5.0/3,M10.5.0/4"]) t.is(zoneRuleFrom(rule), rule);
});

test("unknown names, abbreviations and zones with no yearly rule are refused", (t) => {
  for (const name of ["Europe/Berln", "Berlin", "BST"])
    t.throws(() => zoneRuleFrom(name), { message: /is not known/ });
  // Morocco's clocks followed Ramadan in 2020.
  t.throws(() => zoneRuleFrom("Africa/Casablanca", 1_580_000_000), { message: /one yearly rule/ });
});
