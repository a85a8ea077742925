import { didYouMean } from "../common/suggest.ts";
import { UsageError } from "../common/usage-error.ts";

/** The rule that a user means by `word`: its id in any letter case, or an end of it that no other has, such as 03242. */
export function findRule<Entry extends { id: string }>(word: string, entries: readonly Entry[]): Entry {
  const typed = word.trim().toLowerCase();
  const exact = entries.find(({ id }) => id.toLowerCase() === typed);
  if (exact) return exact;
  const matches = entries.filter(({ id }) => id.toLowerCase().endsWith(`-${typed}`));
  if (matches.length > 1) {
    const examples = matches.slice(0, 4).map(({ id }) => id);
    throw new UsageError(`"${word}" fits ${matches.length} rules. Give a whole id, such as ${examples.join(" or ")}.`);
  }
  if (matches[0]) return matches[0];
  const ids = entries.map(({ id }) => id);
  throw new UsageError(`There is no rule "${word}".${didYouMean(word, ids)} \`vk-interlock rules\` lists them all.`);
}
