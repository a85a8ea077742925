/** The files that a check writes. Each format's code is loaded only if it is asked for. */
import { realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { UsageError } from "../common/usage-error.ts";
import { packageVersion } from "../install/paths.ts";
import { ReportFile, removeReport } from "../report/files.ts";
import type { Report } from "../report/finding.ts";
import type { TimelineSink } from "../report/timeline.ts";
import { asUsageError, attempt, type CheckOptions, failOnOf, flagOf, type ProblemHandler } from "./options.ts";

interface Writer {
  event?: TimelineSink;
  /** The whole file, if it says whether the check is complete. */
  render?(report: Report): string;
  /** Writes what is left. Returns false if the earlier file is to stay. */
  finish(report: Report): boolean;
}

type Write = (data: string | Uint8Array) => void;

/** The folder that source paths are given from. */
export function sourceRoot(): string {
  return process.env.GITHUB_WORKSPACE || process.cwd();
}

function whole(write: Write, render: (report: Report) => string): Writer {
  return {
    render,
    finish(report) {
      write(render(report));
      return true;
    },
  };
}

const formats = {
  json: async (write) => whole(write, (await import("../report/json.ts")).toJson),
  async sarif(write) {
    const { toSarif } = await import("../report/sarif.ts");
    const { catalog: rules } = await import("../rules/catalog.ts");
    return whole(write, (report) => toSarif(report, { version: packageVersion(), root: sourceRoot(), rules }));
  },
  async junit(write, options) {
    const { toJUnit } = await import("../report/junit.ts");
    return whole(write, (report) => toJUnit(report, failOnOf(options)));
  },
  async html(write) {
    const page = new (await import("../report/html/index.ts")).HtmlReport();
    return { ...whole(write, (report) => page.render(report)), event: (event) => page.event(event) };
  },
  async perfetto(write) {
    const writer = new (await import("../report/perfetto.ts")).PerfettoWriter(write);
    return {
      event: (event) => writer.event(event),
      finish() {
        writer.finish();
        return true;
      },
    };
  },
  record: async () => ({ finish: () => true }),
  async baseline(write) {
    const { toBaseline } = await import("../report/baseline.ts");
    return {
      finish({ complete, findings }) {
        if (complete) write(toBaseline(findings));
        return complete;
      },
    };
  },
} satisfies Record<string, (write: Write, options: CheckOptions) => Promise<Writer>>;

type Format = keyof typeof formats;

/** One name for all the paths of a file. Undefined for a device or a stream, which several outputs may share. */
function identity(path: string): string | undefined {
  try {
    return statSync(path).isFile() ? realpathSync(path) : undefined;
  } catch {
    return path === "-" ? undefined : resolve(path);
  }
}

interface Output {
  file: ReportFile;
  writer: Writer;
}

/** What cannot be taken back comes last, when the other failures are known: a report on a stream, and then the baseline. */
function turnOf(format: Format, { file, writer }: Output): number {
  if (format === "baseline") return 3;
  if (writer.render === undefined || file.isReplaceable) return 0;
  return format === "json" ? 2 : 1;
}

export interface OutputContext {
  onProblem: ProblemHandler;
  /** The trace that is being read, which no output may replace. */
  trace?: string;
  /** The file to write in place of the one that an option names. */
  fileFor?(path: string): string;
}

export class Outputs {
  readonly #open = new Map<Format, Output>();
  readonly #failures: string[] = [];

  /** Checks that every file can be written, and changes none. */
  async open(options: CheckOptions, { onProblem, trace, fileFor }: OutputContext): Promise<void> {
    const uses = new Map<string | undefined, string>();
    if (trace !== undefined) uses.set(identity(trace), "the trace");
    for (const path of options.rules ?? []) uses.set(identity(path), flagOf("rules"));
    if (options.baseline && !options.updateBaseline) uses.set(identity(options.baseline), flagOf("baseline"));

    for (const format of Object.keys(formats) as Format[]) {
      const path = format === "baseline" && !options.updateBaseline ? undefined : options[format];
      if (path === undefined) continue;
      const file = attempt(onProblem, () => {
        const key = identity(path);
        if (key !== undefined && uses.has(key)) {
          throw new UsageError(`${flagOf(format)} and ${uses.get(key)} both name "${path}". Give each its own file.`);
        }
        uses.set(key, flagOf(format));
        return new ReportFile(fileFor?.(path) ?? path);
      });
      if (file === undefined) continue;
      const write: Write = (data) => this.#use(format, () => file.write(data));
      this.#open.set(format, { file, writer: await formats[format](write, options) });
    }
  }

  /** Undefined when no output wants the timeline, which the checker then does not work out. */
  get timeline(): TimelineSink | undefined {
    const sinks = [...this.#open.values()].flatMap(({ writer }) => writer.event ?? []);
    if (sinks.length === 0) return undefined;
    return (event) => {
      for (const sink of sinks) sink(event);
    };
  }

  get trace(): Write | undefined {
    return this.#open.has("record") ? (bytes) => this.#use("record", (file) => file.write(bytes)) : undefined;
  }

  /** From here on the trace grows under its own name, so that it outlasts a checker that is killed. */
  publishTrace(): void {
    this.#use("record", (file) => file.publish());
  }

  /** Writes every file that can be written. Returns `report`, made incomplete if one could not. */
  finish(report: Report): Report {
    const withFailures = (): Report =>
      this.#failures.length === 0
        ? report
        : { ...report, complete: false, reasons: [...report.reasons, ...this.#failures] };
    const written: { path: string; render(report: Report): string; failures: number }[] = [];
    for (const [format, { file, writer }] of [...this.#open].sort((a, b) => turnOf(...a) - turnOf(...b))) {
      const { path, isReplaceable } = file;
      this.#use(format, () => {
        if (!writer.finish(withFailures()) || !this.#open.has(format)) return;
        file.commit();
        if (writer.render && isReplaceable)
          written.push({ path, render: writer.render, failures: this.#failures.length });
      });
    }
    this.discard();
    const known = this.#failures.length;
    for (const { path, render, failures } of written) if (failures < known) this.#rewrite(path, render(withFailures()));
    return withFailures();
  }

  discard(): void {
    for (const { file } of this.#open.values()) file.discard();
    this.#open.clear();
  }

  /** A later file has failed, so this one calls the check complete when it is not. No file is better than that. */
  #rewrite(path: string, text: string): void {
    try {
      const file = new ReportFile(path);
      file.write(text);
      file.commit();
    } catch (error) {
      removeReport(path);
      this.#failures.push(asUsageError(error).message);
    }
  }

  /** A full disk ends one output, and not the check. */
  #use(format: Format, action: (file: ReportFile) => void): void {
    const file = this.#open.get(format)?.file;
    if (file === undefined) return;
    try {
      action(file);
    } catch (error) {
      file.discard();
      this.#open.delete(format);
      this.#failures.push(asUsageError(error).message);
    }
  }
}
