/** Finds the rule that a user means, or says why there is none. */
import { didYouMean, isSlipOf } from "../common/suggest.ts";
import { UsageError } from "../common/usage-error.ts";
import { messageIdNumber } from "../report/message-id.ts";

const LIST = "`vk-interlock rules` lists them all.";

/** The Khronos layer's ids for faults that we report under ids of our own. */
const EQUIVALENTS: readonly (readonly [RegExp, string])[] = [
  [/^VUID-vkDestroyDevice-device-(05137|00378)$/i, "Ours for semaphores and fences are LEAK-semaphore and LEAK-fence."],
  [/^UNASSIGNED-Threading-/i, "Ours for queues, fences and semaphores is INTERLOCK-external-sync."],
  [/^SYNC-HAZARD-/i, "Ours for shared memory are RACE-read-write and RACE-write-write."],
];

/** As a finding prints it, or as a callback's signed `messageIdNumber`. Five digits or fewer are the end of a VUID. */
function messageIdOf(typed: string): number | undefined {
  const text = /^(?:messageid\s*=\s*)?(0x[\da-f]{1,8}|-?\d{6,10})$/.exec(typed)?.[1];
  return text === undefined ? undefined : Number(text) >>> 0;
}

/** What to say of an id that has the form of the Khronos layer's. Undefined if it looks like a slip for one of ours. */
function describeForeign(word: string, ids: readonly string[]): string | undefined {
  const outside = `"${word}" is not among the rules of vk-interlock.`;
  const equivalent = EQUIVALENTS.find(([pattern]) => pattern.test(word))?.[1];
  if (equivalent) return `${outside} The Khronos validation layer checks it. ${equivalent}`;
  if (!/^(VUID-\w+-\w+(-\w+)*|(UNASSIGNED|BestPractices|WARNING)-.+)$/i.test(word)) return undefined;
  // Rules whose numbers differ in one digit have nothing else in common.
  const number = /-\d{5}$/.exec(word)?.[0];
  const candidates = number ? ids.filter((id) => id.endsWith(number)) : ids;
  if (candidates.some((id) => isSlipOf(word, id))) return undefined;
  const same =
    number && candidates[0] ? ` We check the same rule of another command or struct as ${candidates[0]}.` : "";
  return `${outside} If it is spelt rightly, it is the Khronos validation layer's to check.${same}`;
}

/**
 * The rule that a user means by `word`: its id in any letter case, an end of it that no other has, such as 03242, or
 * its MessageID.
 */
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
  const number = messageIdOf(typed);
  if (number !== undefined) {
    const numbered = entries.find(({ id }) => messageIdNumber(id) === number);
    if (numbered) return numbered;
    throw new UsageError(`No rule of vk-interlock has the MessageID "${word}". It may be another layer's.`);
  }
  const ids = entries.map(({ id }) => id);
  const foreign = describeForeign(word.trim(), ids);
  throw new UsageError(foreign ?? `There is no rule "${word}".${didYouMean(word, ids)} ${LIST}`);
}
