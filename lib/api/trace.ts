import { exitCodeOf } from "../session/exit-status.ts";
import { asUsageError, type CheckOptions, failOnOf, pickOptions, refuseProblems } from "../session/options.ts";
import type { CheckResult, Listeners } from "./listeners.ts";

/** The options that mean nothing once the program has run. */
export const liveOptions = ["mode", "emulate", "record", "onHang", "stacks", "noCommands", "linger"] as const;

export type TraceOptions = Omit<CheckOptions, (typeof liveOptions)[number]> & Listeners;

/** Checks a recorded run again. It needs no driver. Rejects with a `UsageError` if the file is not a readable trace. */
export async function checkTrace(path: string, options: TraceOptions = {}): Promise<CheckResult> {
  const [{ replay }, { openSession }, { TraceError }] = await Promise.all([
    import("../hosting/replay.ts"),
    import("../session/session.ts"),
    import("../capture/trace.ts"),
  ]);
  const notices: string[] = [];
  const picked = pickOptions({ ...options, ...Object.fromEntries(liveOptions.map((name) => [name, undefined])) });
  const { log, onFinding, onNotice, onCall } = options;
  const session = await openSession(picked, {
    terminal: log ? "everything" : "nothing",
    onProblem: refuseProblems,
    trace: path,
    // The engine goes on to change what it hands out, and a live check gives copies too.
    onFinding: onFinding && ((finding) => onFinding(structuredClone(finding))),
    onCall: onCall && ((call) => onCall(structuredClone(call))),
    onNotice(text) {
      notices.push(text);
      onNotice?.(text);
    },
  });
  try {
    const report = await session.finish(replay(path, session.config, session.observer, picked.hangTimeout));
    return { ...report, notices, exitCode: exitCodeOf(report, failOnOf(picked)) };
  } catch (error) {
    throw error instanceof TraceError ? asUsageError(error) : error;
  } finally {
    session.discard();
  }
}
