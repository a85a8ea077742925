/** Starts a program. On Windows that may be a batch file, as `npm` and `npx` are. */
import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { lazyLibrary } from "../common/lazy.ts";
import { findProgram } from "../install/programs.ts";

interface CrossSpawn {
  (file: string, args: readonly string[], options: SpawnOptions): ChildProcess;
  /** For a batch file: cmd.exe, and its arguments as they have to stand in the command line. */
  _parse(file: string, args: readonly string[], options: SpawnOptions): { command: string; args: string[] };
}

const crossSpawn = lazyLibrary<CrossSpawn>("cross-spawn");

/**
 * A batch file has cmd.exe read its arguments a second time, when the escapes are gone. A quote in one then exposes the
 * operators in it and in those after it, and a line break ends the command.
 */
function refuseUnsafe(args: readonly string[]): void {
  const quoted = args.findIndex((word) => word.includes('"'));
  const unsafe = args.find((word, i) => /[\r\n]/.test(word) || (quoted >= 0 && i >= quoted && /[&|<>^]/.test(word)));
  if (unsafe === undefined) return;
  throw new Error(
    `it is a batch file, and cmd.exe would take part of ${JSON.stringify(unsafe)} for a command. Run the program behind it directly.`,
  );
}

/** A `launcher` is given the program and its arguments, and starts it in turn. */
export function startProgram(
  command: string,
  args: readonly string[],
  options: SpawnOptions & { cwd?: string },
  launcher?: string,
): ChildProcess {
  const file = process.platform === "win32" ? findProgram(command, options.env ?? process.env, options.cwd) : undefined;
  if (file === undefined && launcher !== undefined) throw Object.assign(new Error("not found"), { code: "ENOENT" });
  if (file === undefined) return spawn(command, args, options);
  if (!/\.(bat|cmd)$/i.test(file))
    return launcher === undefined ? spawn(command, args, options) : spawn(launcher, [file, ...args], options);
  refuseUnsafe(args);
  if (launcher === undefined) return crossSpawn()(file, args, options);
  const shell = crossSpawn()._parse(file, args, options);
  const verbatim = { ...options, argv0: `"${launcher}"`, windowsVerbatimArguments: true };
  return spawn(launcher, [`"${shell.command}"`, ...shell.args], verbatim);
}
