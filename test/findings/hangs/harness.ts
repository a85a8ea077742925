/** One checker for all the programs of a test file, which run at the same time. */
import { afterAll, beforeAll } from "vitest";
import { killTrees } from "../../../lib/hosting/kill.ts";
import { type Checker, type CheckerOptions, type Finding, startChecker } from "../../../lib/index.ts";
import { type Body, type RunOptions, start } from "../../support/index.ts";

export function sharedChecker(options: CheckerOptions) {
  let checker: Checker;
  const notices: string[] = [];
  beforeAll(async () => {
    checker = await startChecker({ emulate: true, env: {}, onNotice: (text) => notices.push(text), ...options });
  });
  afterAll(() => checker.discard());

  return (body: Body, given: RunOptions = {}) => {
    const env = { ...checker.variables, ...given.env };
    const running = start(body, { driver: "test", lifetime: 120, ...given, checker: "none", env });
    const pid = running.child.pid as number;
    const findingsOf = async (pids = [pid]) => (await checker.report()).findings.filter((f) => pids.includes(f.pid));
    const noticesOf = () => notices.filter((text) => new RegExp(`rocess ${pid}\\b`).test(text));
    return {
      ...running,
      pid,
      /** Those of the main process that stand now. */
      findings: () => findingsOf(),
      notices: noticesOf,
      kill: () => killTrees([pid]),
      /** The first finding of the main process that has this id. */
      async found(id: string): Promise<Finding> {
        const first = async () => {
          for await (const finding of checker.findings()) if (finding.pid === pid && finding.id === id) return finding;
        };
        const finding = await Promise.race([first(), running.outcome.then(() => checker.report()).then(() => {})]);
        if (finding) return finding;
        const { status, stderr } = await running.outcome;
        throw new Error(
          `The program ended with ${status}, and no ${id}: ${JSON.stringify(await findingsOf())} ${stderr}`,
        );
      },
      /** Waits for the program, and gives what stands against all its processes. */
      async ended() {
        const { status, pids, values } = await running.outcome;
        const findings = await findingsOf(pids);
        return { status, values, findings, notices: noticesOf() };
      },
    };
  };
}
