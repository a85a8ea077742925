/**
 * The checker that the layer starts when it is given none. It takes its options from the application's environment, and
 * ends with the application. Nobody is there to correct a bad option, so it says so and checks without that option.
 */
import { once } from "node:events";
import { fstatSync, writeSync } from "node:fs";
import { join } from "node:path";
import { adoptParent } from "../capture/channel.ts";
import { packageRoot } from "../install/paths.ts";
import type { Rule } from "../judge/rule.ts";
import { EXIT_UNCHECKED, exitCodeOf } from "../session/exit-status.ts";
import { Claims, isAlive } from "../session/file-claims.ts";
import { say } from "../session/log.ts";
import { asUsageError, failOnOf, optionsFromEnvironment, type ProblemHandler } from "../session/options.ts";
import { openSession } from "../session/session.ts";
import { unknownVariables } from "../session/variables.ts";
import { newRuleTrack, tracked } from "../user-rules/watchdog.ts";
import { serve } from "./event-loop.ts";
import { LiveCheck } from "./live-check.ts";
import type { GuardData } from "./rule-guard.ts";
import { tuneV8 } from "./v8.ts";

tuneV8();

let terminated = false;
// Ctrl-C and a closed terminal are for the application. The report follows when it has gone.
for (const signal of ["SIGINT", "SIGHUP", "SIGBREAK"]) process.on(signal, () => {});
process.on("SIGTERM", () => {
  terminated = true;
});

const problems: string[] = [];
const onProblem: ProblemHandler = ({ message }) => {
  problems.push(message);
  say(`${message} The check goes on without it.`);
};
const options = optionsFromEnvironment(process.env, onProblem);
for (const sentence of unknownVariables(process.env)) say(sentence);

/** The user's rules, under the eye of a thread that ends this process if one of them loops. */
async function guarded(rules: readonly Rule[], pid: number, { locks }: Claims): Promise<Rule[]> {
  if (rules.length === 0) return [];
  const { Worker } = await import("node:worker_threads");
  const workerData: GuardData = { track: newRuleTrack(), ruleIds: rules.map(({ id }) => id), pid, locks };
  const guard = new Worker(join(packageRoot, "dist", "hosting", "rule-guard.js"), { workerData, execArgv: [] });
  await once(guard, "online");
  return tracked(rules, workerData.track);
}

async function check(claims: Claims): Promise<number> {
  const channel = adoptParent(process.argv.slice(2));
  const pid = channel.parentPid ?? process.ppid;
  const fileFor = (path: string): string => claims.fileFor(path, pid);
  const session = await openSession(options, { terminal: "faults", onProblem, claims, fileFor });
  try {
    const rules = await guarded(session.config.rules, pid, claims);
    const check = new LiveCheck(channel, { ...session.config, rules }, session.observer);
    const gone = (): boolean => check.connected.length === 0 && (check.seen > 0 || !isAlive(pid));
    const report = await session.finish(await serve(check, () => terminated || gone()));
    return exitCodeOf(report, failOnOf(options), problems.length > 0 ? EXIT_UNCHECKED : 0);
  } finally {
    session.discard();
  }
}

/** While VK_INTERLOCK_FAIL_ON is set, the layer makes our status the application's. On Windows it can ask the system. */
function tellLayer(status: number): void {
  const inheritedSocket = 3;
  try {
    if (process.platform !== "win32" && fstatSync(inheritedSocket).isSocket()) {
      writeSync(inheritedSocket, Uint8Array.of(status));
    }
  } catch {
    // The application has gone already.
  }
}

const claims = new Claims();
// The bundle of this file is a script, and so cannot await at its top level.
void check(claims)
  .catch((error) => {
    say(`The checker cannot go on, so the program runs unchecked. ${asUsageError(error).message}`);
    return EXIT_UNCHECKED;
  })
  .then((code) => {
    claims.release();
    tellLayer(code);
    process.exit(code);
  });
