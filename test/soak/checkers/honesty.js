// No honest card is called a copy or a forgery, and sound flash is never given as the reason for a refusal.

export function watchHonesty(unit) {
  for (const type of ["access", "payment", "check"]) {
    unit.on(type, ({ uid, reason }) => {
      if (reason === "storage") unit.fail("honesty", "a refusal blames flash that has not failed");
      if (unit.taps.get(uid)?.holder.role !== "honest") return;
      if (reason === "clone") unit.fail("honesty", `${uid} is called a copy`);
      if (reason === "not-genuine") unit.fail("honesty", `${uid} is called a forgery`);
    });
  }
}
