/** The checker behind the API. It has a thread of its own, so that it serves while the main one is in `spawnSync`. */
import { parentPort, workerData } from "node:worker_threads";
import { listen } from "../capture/channel.ts";
import { asUsageError, refuseProblems } from "./options.ts";
import { tracked } from "./rule-watch.ts";
import { serve } from "./serve.ts";
import { Server } from "./server.ts";
import { openSession, type Session } from "./session.ts";
import type { Event, Request, WorkerData } from "./worker-protocol.ts";

const { options, address, log, calls, track } = workerData as WorkerData;
const post = (event: Event): void => parentPort?.postMessage(event);

/** A process that is ending takes a moment to go, which is not worth a notice. */
const QUIET_LINGER_MILLISECONDS = 1000;

async function check(server: Server, session: Session): Promise<void> {
  let deadline: number | undefined;
  let noticeTime = Number.POSITIVE_INFINITY;
  let discarded = false;

  parentPort?.on("message", (request: Request) => {
    if (request.kind === "command") server.command = request.pid;
    // The command has ended, and its pid may go to another process.
    else if (request.kind === "stop") server.command &&= 0;
    server.step(0);
    if (request.kind === "report") {
      if (request.describeWaits) server.describeWaits();
      post({ kind: "report", report: server.report() });
    } else if (request.kind === "stop") {
      deadline = Math.min(deadline ?? Number.POSITIVE_INFINITY, performance.now() + request.linger * 1000);
      noticeTime = performance.now() + QUIET_LINGER_MILLISECONDS;
    } else if (request.kind === "discard") {
      discarded = true;
    }
  });

  const report = await serve(server, () => {
    if (deadline === undefined) return discarded;
    const now = performance.now();
    if (server.connected.length === 0 || now >= deadline) return true;
    if (now >= noticeTime) {
      noticeTime = Number.POSITIVE_INFINITY;
      const seconds = Math.ceil((deadline - now) / 1000);
      session.observer.notice?.(`Waiting up to ${seconds} s for process ${server.connected.join(", ")} to end.`);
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
  const server = new Server(channel, { ...session.config, rules }, session.observer);
  post({ kind: "listening", address: channel.address, ruleIds: rules.map(({ id }) => id) });
  await check(server, session);
} catch (error) {
  post({ kind: "refused", message: asUsageError(error).message });
} finally {
  session?.discard();
}
// This ends the thread alone, whatever timers a user's rules have left.
process.exit();
