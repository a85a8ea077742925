import { lazyLibrary } from "./lazy.ts";

const levenshtein = lazyLibrary<typeof import("fastest-levenshtein")>("fastest-levenshtein");

/** The candidate that `word` is most likely a misspelling of, whatever its letter case. None if all are far off. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  let longer: string | undefined;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const distance = levenshtein().distance(typed, known);
    // Two words with no letter in common are no misspelling of each other, however short they are.
    if (distance < bestDistance && distance < Math.max(typed.length, known.length)) {
      best = candidate;
      bestDistance = distance;
    }
    if (typed.length >= 4 && known.includes(typed)) longer ??= candidate;
  }
  return best ?? longer;
}

/** Whether two words differ in no more than two letters, whatever their case. */
export function isSlipOf(word: string, known: string): boolean {
  return levenshtein().distance(word.toLowerCase(), known.toLowerCase()) <= 2;
}

/** The sentence that follows a complaint about `word`: the nearest candidate, or else all of them. */
export function suggestion(word: string, candidates: readonly string[]): string {
  const match = nearest(word, candidates);
  return match === undefined ? `Use one of: ${candidates.join(", ")}.` : `Did you mean ${match}?`;
}

export function didYouMean(word: string, candidates: readonly string[]): string {
  const guess = nearest(word, candidates);
  return guess === undefined ? "" : ` Did you mean ${guess}?`;
}
