/**
 * A thread that ends the layer's own checker when a user's rule does not return. That checker runs the rules on its main
 * thread, and has no parent that could end it.
 */
import { rmSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { isAlive } from "../session/file-claims.ts";
import { say } from "../session/log.ts";
import { describeStuckRule, type RuleTrack, STUCK_RULE_SECONDS, watchRules } from "../user-rules/watchdog.ts";

export interface GuardData {
  track: RuleTrack;
  ruleIds: string[];
  /** The application's. */
  pid: number;
  /** The lock files to remove. */
  locks: readonly string[];
}

/** Once the application has gone, nobody is left to wait for a slow rule. */
const ORPHAN_SECONDS = 5;

const { track, ruleIds, pid, locks } = workerData as GuardData;

watchRules(track, (index, seconds) => {
  if (seconds < (isAlive(pid) ? STUCK_RULE_SECONDS : ORPHAN_SECONDS)) return;
  say(describeStuckRule(ruleIds[index], seconds));
  try {
    for (const lock of locks) rmSync(lock, { force: true });
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
});
