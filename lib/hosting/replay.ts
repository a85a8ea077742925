/** Checks a recorded run again. It needs no driver, no addon, and none of the application's files. */
import { type RecordedOptions, readTrace } from "../capture/trace.ts";
import { Sites } from "../engine/call-sites.ts";
import type { EngineConfig, Observer } from "../engine/contract.ts";
import { Engine } from "../engine/engine.ts";
import { FrameReader } from "../engine/frame-reader.ts";
import type { Report } from "../report/finding.ts";

/**
 * Hangs are judged as in the live check, unless `hangTimeout` or `config.maxWait` is given. Throws a TraceError, before it reports anything,
 * if the file is not a trace or is damaged.
 */
export function replay(path: string, config: EngineConfig, observer: Observer, hangTimeout?: number): Report {
  let recorded: Partial<RecordedOptions> = {};
  const sites = new Sites();
  let reasons = ["The trace was cut off, and has been checked up to the cut."];
  // Symbols follow the frames that they were looked up for, so they are gathered first.
  for (const chunk of readTrace(path)) {
    if (chunk.kind === "symbols") sites.add(chunk.symbols);
    else if (chunk.kind === "options") recorded = chunk.options;
    else if (chunk.kind === "end") reasons = chunk.reasons;
  }
  const options = {
    ...recorded,
    maxWait: config.maxWait ?? recorded.maxWait,
    ...(hangTimeout !== undefined && { hangTimeout }),
  };
  const engine = new Engine({ config: { ...config, ...options }, observer, sites });
  const frameReader = new FrameReader(engine);
  for (const chunk of readTrace(path)) if (chunk.kind === "frames") frameReader.take(chunk.frames);
  for (const reason of reasons) engine.incomplete(reason);
  if (engine.report().complete && lacksFrames(engine)) {
    engine.incomplete("The trace lacks the start or the end of a process, so a part of it has been lost.");
  }
  return engine.report();
}

/** A live check gives a reason if it saw no process, or left one running. Format 1 has no other sign of such a loss. */
function lacksFrames({ seen, model }: Engine): boolean {
  return seen === 0 || [...model.processes.values()].some(({ state }) => state === "running");
}
