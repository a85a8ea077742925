/** A user's folder, home and environment, for tests of the command line, the API and the package. */
import { type ChildProcess, spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { basename, join } from "node:path";
import { vi } from "vitest";
import { binaryFolder, nodePathFile, packageRoot } from "../../../lib/install/paths.ts";
import type { Report } from "../../../lib/report/finding.ts";
import { assemble, type Body, built, commandPath, preferably, stackEnvironment } from "../../support/index.ts";
import type { Stack } from "../../support/run/drivers.ts";
import { readEvents } from "../../support/run/events.ts";
import type { Exit } from "../../support/run/launch.ts";
import { scratch } from "../report/scratch.ts";

export type Command = [string, ...string[]];

export interface StartOptions {
  env?: NodeJS.ProcessEnv;
  input?: string;
  /** Gives it a process group of its own, as a shell gives a job. */
  detached?: boolean;
}

export interface Started {
  child: ChildProcess;
  /** What it has written so far. */
  output: { stdout: string; stderr: string };
  exit: Promise<Exit>;
}

export function eventually<T>(check: () => T): Promise<T> {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 });
}

export class Sandbox {
  readonly root: string;
  /** The working directory. It starts empty. */
  readonly folder: string;
  readonly home: string;
  readonly temporary: string;
  readonly env: NodeJS.ProcessEnv;
  /** The script of the `vk-interlock` command. */
  command = commandPath();
  private programs = 0;

  constructor(stack: Stack = {}, root = scratch()) {
    const made = (name: string): string => {
      mkdirSync(join(root, name));
      return join(root, name);
    };
    this.root = root;
    this.folder = made("my project é");
    this.home = made("my home");
    this.temporary = made("tmp");
    const inherited = Object.entries(stackEnvironment(root, { driver: preferably("swiftshader"), ...stack }));
    this.env = {
      ...Object.fromEntries(inherited.filter(([name]) => !/^(XDG_|GITHUB_|NO_COLOR$|VITEST)/.test(name))),
      npm_config_update_notifier: "false",
      HOME: this.home,
      TMPDIR: this.temporary,
      XDG_RUNTIME_DIR: this.temporary,
    };
  }

  /** The command that runs `body`. */
  program(body: Body): Command {
    const script = join(this.root, `${this.programs++}.script`);
    writeFileSync(script, assemble(body, 120));
    return [built("vk-script"), script, `${script}.events`];
  }

  /** Waits until `program` has shown `name`. */
  shown(program: Command, name: string): Promise<bigint> {
    return eventually(() => {
      const { values, failures } = readEvents(`${program[2]}`);
      if (values[name] === undefined) throw new Error(`${name} has not been shown. ${failures}`);
      return values[name];
    });
  }

  /** Waits until the main thread of a process has stayed asleep between two looks, as it does inside a long wait. */
  async asleep(pid: bigint): Promise<void> {
    let earlier = "";
    const look = (): void => {
      const status = readFileSync(`/proc/${pid}/status`, "utf8");
      const now = `${/^State:\s+S/m.test(status) && status.match(/^.*ctxt_switches.*$/gm)}`;
      const settled = now !== "false" && now === earlier;
      earlier = now;
      if (!settled) throw new Error(`Process ${pid} is still running.`);
    };
    await vi.waitFor(look, { timeout: 60_000, interval: 250 });
  }

  start([command, ...args]: Command, { env, input, detached }: StartOptions = {}): Started {
    const child = spawn(command, args, { cwd: this.folder, env: { ...this.env, ...env }, detached });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        output[stream] += text;
      });
    }
    child.stdin.on("error", () => {}).end(input);
    const exit = new Promise<Exit>((resolve, reject) => {
      child.on("error", reject);
      child.on("close", (code, signal) => {
        resolve({ status: signal ? 128 + constants.signals[signal] : (code ?? 0), ...output });
      });
    });
    return { child, output, exit };
  }

  exec(command: Command, options?: StartOptions): Promise<Exit> {
    return this.start(command, options).exit;
  }

  startCli(args: string[], options?: StartOptions): Started {
    return this.start([process.execPath, this.command, ...args], options);
  }

  cli(args: string[], options?: StartOptions): Promise<Exit> {
    return this.startCli(args, options).exit;
  }

  /** Runs `command` in a shell that has taken the output of `vk-interlock env`. */
  async underEnv(flags: string[], command: Command, options?: StartOptions): Promise<Exit> {
    const { stdout } = await this.cli(["env", ...flags]);
    return this.exec(["sh", "-c", `${stdout}\nexec "$@"`, "sh", ...command], options);
  }

  /** Switches to a copy of the package, which a test may register or damage. Returns its binaries' folder. */
  copyPackage(): string {
    const copy = join(this.root, "a package");
    const binaries = join(copy, "prebuilds", basename(binaryFolder()));
    for (const name of ["package.json", "dist"]) cpSync(join(packageRoot, name), join(copy, name), { recursive: true });
    cpSync(binaryFolder(), binaries, { recursive: true });
    rmSync(join(binaries, basename(nodePathFile)), { force: true });
    symlinkSync(join(packageRoot, "node_modules"), join(copy, "node_modules"));
    this.command = commandPath().replace(packageRoot, copy);
    return binaries;
  }

  /** The running processes that have this sandbox's environment, and `word` at the end of an argument. */
  processes(word: string): number[] {
    const holds = (pid: string, file: string, text: string): boolean => {
      try {
        return readFileSync(`/proc/${pid}/${file}`, "utf8").includes(`${text}\0`);
      } catch {
        return false;
      }
    };
    return readdirSync("/proc")
      .filter((pid) => holds(pid, "cmdline", word) && holds(pid, "environ", this.home))
      .map(Number);
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, content: string | Uint8Array): void {
    writeFileSync(this.path(name), content);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  report(name = "report.json"): Report {
    return JSON.parse(this.read(name));
  }

  ids(name?: string): string[] {
    return this.report(name).findings.map(({ id }) => id);
  }

  /** Every file under `folder`, hidden ones too. */
  files(folder = this.folder): string[] {
    const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
    const paths = entries.filter((entry) => !entry.isDirectory()).map((entry) => join(entry.parentPath, entry.name));
    return paths.map((path) => path.slice(folder.length + 1)).sort();
  }
}
