import { setImmediate } from "node:timers/promises";
import type { Report } from "../report/finding.ts";
import type { LiveCheck } from "./live-check.ts";

/** How long signals and messages may have to wait. The engine is synchronous, so they are handled between its steps. */
const STEP_MILLISECONDS = 40;

/** Serves until `done`, and closes the channel. If anything throws, the applications go on and the report says so. */
export async function serve(check: LiveCheck, done: () => boolean): Promise<Report> {
  const failures: string[] = [];
  const fail = (what: string, error: unknown): void =>
    void failures.push(`${what}: ${error instanceof Error ? error.stack : error}`);
  // A timer or a promise of a user's rule would otherwise end the checker with no report.
  const onUncaught = (error: unknown): void => fail("The checker was ended by an uncaught error", error);
  process.on("uncaughtException", onUncaught);
  try {
    while (failures.length === 0 && !done()) {
      check.step(STEP_MILLISECONDS);
      await setImmediate();
    }
    check.step(0);
  } catch (error) {
    fail("The checker failed, which is a bug in vk-interlock", error);
  }
  const report = check.finish();
  // The listener stays, so that a later error cannot keep the report from being written.
  const [failure] = failures;
  return failure === undefined ? report : { ...report, complete: false, reasons: [...report.reasons, failure] };
}
