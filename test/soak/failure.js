/** A promise of the product that a checker saw broken. */
export class Failure extends Error {
  constructor(checker, message, history) {
    super(`${checker}: ${message}`);
    this.checker = checker;
    this.history = history;
  }
}
