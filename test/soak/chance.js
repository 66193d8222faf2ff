export function between(random, min, max) {
  return min + random.below(max - min + 1);
}

/** Picks a name from `{ name: weight }`. */
export function weighted(random, weights) {
  const entries = Object.entries(weights);
  let left = random.below(entries.reduce((sum, [, weight]) => sum + weight, 0));
  return entries.find(([, weight]) => (left -= weight) < 0)[0];
}
