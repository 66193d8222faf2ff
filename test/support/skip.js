/** Says that a check cannot run here. Under `.ci/run --strict` that is a failure. */
export function reportSkipped(check, why) {
  if (process.env.WICKET_STRICT) throw new Error(`${check} cannot run, and this run is strict: ${why}`);
  console.log(`skipped  ${check}: ${why}`);
}

/** Stands for ava's `test` where a platform cannot run it. @param {import("ava").TestFn} test */
export function skippedTest(test, why) {
  return (title, body) => {
    reportSkipped(title, why);
    test.skip(title, body);
  };
}
