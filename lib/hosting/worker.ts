/** The checker behind the API. It has a thread of its own, so that it serves while the main one is in `spawnSync`. */
import { parentPort, workerData } from "node:worker_threads";
import { listen } from "../capture/channel.ts";
import { asUsageError, refuseProblems } from "../session/options.ts";
import { openSession, type Session } from "../session/session.ts";
import { tracked } from "../user-rules/watchdog.ts";
import { serve } from "./event-loop.ts";
import { LiveCheck } from "./live-check.ts";
import { takeNestedRuns } from "./nested-runs.ts";
import type { Event, Request, WorkerData } from "./worker-protocol.ts";

const { options, address, log, calls, track, nestedRuns } = workerData as WorkerData;
const post = (event: Event): void => parentPort?.postMessage(event);

/** A process that is ending takes a moment to go, which is not worth a notice. */
const QUIET_LINGER_MILLISECONDS = 1000;

async function serveUntilDone(check: LiveCheck, session: Session): Promise<void> {
  let deadline: number | undefined;
  let noticeTime = Number.POSITIVE_INFINITY;
  let discarded = false;

  parentPort?.on("message", (request: Request) => {
    if (request.kind === "command") check.command = request.pid;
    // The command has ended, and its pid may go to another process.
    else if (request.kind === "stop") check.command &&= 0;
    check.step(0);
    if (request.kind === "report") {
      if (request.describeWaits) check.describeWaits();
      post({ kind: "report", report: check.report() });
    } else if (request.kind === "stop") {
      deadline = Math.min(deadline ?? Number.POSITIVE_INFINITY, performance.now() + request.linger * 1000);
      noticeTime = performance.now() + QUIET_LINGER_MILLISECONDS;
    } else if (request.kind === "discard") {
      discarded = true;
    }
  });

  const report = await serve(check, () => {
    if (deadline === undefined) return discarded;
    const now = performance.now();
    if (check.connected.length === 0 || now >= deadline) return true;
    if (now >= noticeTime) {
      noticeTime = Number.POSITIVE_INFINITY;
      const seconds = Math.ceil((deadline - now) / 1000);
      session.observer.notice?.(`Waiting up to ${seconds} s for process ${check.connected.join(", ")} to end.`);
    }
    return false;
  });
  parentPort?.removeAllListeners("message");
  if (!discarded) post({ kind: "finished", report: await session.finish(report) });
}

let session: Session | undefined;
try {
  session = await openSession(options, {
    terminal: log ? "everything" : "nothing",
    onProblem: refuseProblems,
    onFinding: (finding) => post({ kind: "finding", finding }),
    onNotice: (text) => post({ kind: "notice", text }),
    onCall: calls ? (call) => post({ kind: "call", call }) : undefined,
  });
  const channel = listen(address);
  const rules = tracked(session.config.rules, track);
  const check = new LiveCheck(channel, { ...session.config, rules }, session.observer);
  if (nestedRuns !== undefined) check.takeNestedRuns = () => takeNestedRuns(nestedRuns);
  post({ kind: "listening", address: channel.address, ruleIds: rules.map(({ id }) => id) });
  await serveUntilDone(check, session);
} catch (error) {
  post({ kind: "refused", message: asUsageError(error).message });
} finally {
  session?.discard();
}
// This ends the thread alone, whatever timers a user's rules have left.
process.exit();
