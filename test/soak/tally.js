/** Counts by group and name. */
export class Tally {
  #groups = { traffic: new Map(), faults: new Map(), outcomes: new Map(), allowed: new Map() };

  add(group, name, count = 1) {
    const counts = this.#groups[group];
    counts.set(name, (counts.get(name) ?? 0) + count);
  }

  toString() {
    const line = ([name, count]) => `${count.toLocaleString("en").padStart(12)}  ${name}`;
    return Object.entries(this.#groups)
      .flatMap(([group, counts]) => [`${group}:`, ...[...counts].sort().map(line)])
      .join("\n");
  }
}
