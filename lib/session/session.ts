/** One check, from its options to its log and files. The engine that feeds it may be live or reading a trace. */

import type { EngineConfig, Observer } from "../engine/contract.ts";
import type { Finding, Report } from "../report/finding.ts";
import type { Settings } from "../settings/index.ts";
import type { Claims } from "./file-claims.ts";
import { configure } from "./input-files.ts";
import { Log, writeLine } from "./log.ts";
import type { CheckOptions } from "./options.ts";
import { type OutputContext, Outputs, sourceRoot } from "./output-files.ts";

export interface SessionContext extends OutputContext {
  /** What standard error gets: nothing, findings and notices, or also the summary of a clean run. */
  terminal: "nothing" | "faults" | "everything";
  claims?: Claims;
  onFinding?(finding: Finding): void;
  onNotice?(text: string): void;
  onCall?: Observer["call"];
}

export interface Session {
  config: EngineConfig;
  observer: Observer;
  /** Writes the files and the summary. Returns the final report. */
  finish(report: Report): Promise<Report>;
  /** Ends the session, and leaves every file as it was. */
  discard(): void;
}

export async function openSession(options: CheckOptions, context: SessionContext): Promise<Session> {
  const config = await configure(options, context.onProblem);
  const outputs = new Outputs();
  const log = new Log(context.terminal !== "nothing", context.claims);
  const discard = (): void => {
    outputs.discard();
    log.close();
  };
  await outputs.open(options, context).catch((error) => {
    discard();
    throw error;
  });

  const notice = (text: string): void => {
    log.notice(text);
    context.onNotice?.(text);
  };
  // A trace comes from another machine, and must not choose files to write on this one.
  const local = (settings: Settings): Settings =>
    context.trace === undefined ? settings : { ...settings, logFilename: undefined, debugActions: new Set(["log"]) };
  const onlyHeard = new Set<Finding>();
  const observer: Observer = {
    process(_pid, settings) {
      log.open(local(settings));
      outputs.publishTrace();
    },
    finding(finding, settings, outlet) {
      if (outlet === "log" || context.trace !== undefined) log.finding(finding, local(settings));
      else if (outlet === "callback") onlyHeard.add(finding);
      context.onFinding?.(finding);
    },
    unheard(finding, settings) {
      onlyHeard.delete(finding);
      log.finding(finding, settings);
    },
    notice,
    call: context.onCall,
    timeline: outputs.timeline,
    trace: outputs.trace,
  };

  async function finish(checked: Report): Promise<Report> {
    // What an incomplete check has not found may still be there.
    const unmatchedBaseline = checked.complete ? config.baseline?.unmatched() : undefined;
    const report = outputs.finish({ ...checked, ...(unmatchedBaseline && { unmatchedBaseline }) });
    if (context.terminal === "everything") log.repeat(report.findings.filter((finding) => onlyHeard.has(finding)));
    if (options.githubAnnotations) {
      const annotations = (await import("../report/github.ts")).toAnnotations(report, sourceRoot()).trimEnd();
      if (annotations !== "") writeLine(2, annotations);
    }
    log.summary(report, context.terminal === "everything");
    if (options.updateBaseline && options.baseline !== undefined) {
      notice(
        report.complete
          ? `"${options.baseline}" now accepts the findings of this run.`
          : `An incomplete check does not update "${options.baseline}".`,
      );
    }
    log.close();
    return report;
  }
  return { config, observer, finish, discard };
}
