/** Lets another thread see that a user's rule does not return, which the checker's own thread can never notice. */
import type { Rule, RuleContext } from "../judge/rule.ts";

type Handler = (subject: unknown, context: RuleContext) => void;

/** The number of handlers that have begun, and then 1 + the index of the rule that is running, or 0. */
export type RuleTrack = Int32Array;
const BEGUN = 0;
const RUNNING = 1;

export function newRuleTrack(): RuleTrack {
  return new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
}

/** The same rules, with handlers that leave their mark on `track`. */
export function tracked(rules: readonly Rule[], track: RuleTrack): Rule[] {
  return rules.map((rule, index) => {
    const marking =
      (handler: Handler): Handler =>
      (subject, context) => {
        Atomics.add(track, BEGUN, 1);
        Atomics.store(track, RUNNING, index + 1);
        try {
          handler(subject, context);
        } finally {
          Atomics.store(track, RUNNING, 0);
        }
      };
    const handlers = Object.entries(rule.on) as [string, Handler][];
    const on = Object.fromEntries(handlers.map(([subject, handler]) => [subject, marking(handler)]));
    return { ...rule, on };
  });
}

/** How long one call of a rule may last before the checker is ended. */
export const STUCK_RULE_SECONDS = 30;

export function describeStuckRule(id: string | undefined, seconds: number): string {
  return `The rule ${id} has not returned for ${seconds} s, so the checker was ended with no report. Does the rule loop?`;
}

/** Tells `onStuck` each second for how long one call of a rule has lasted. Time in which the process is stopped does not count. */
export function watchRules(track: RuleTrack, onStuck: (index: number, seconds: number) => void): NodeJS.Timeout {
  let begun = 0;
  let still = 0;
  return setInterval(() => {
    const [now, running] = [Atomics.load(track, BEGUN), Atomics.load(track, RUNNING)];
    still = running !== 0 && now === begun ? still + 1 : 0;
    begun = now;
    if (still > 0) onStuck(running - 1, still);
  }, 1000);
}
