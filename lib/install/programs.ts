/** Finds the file behind a command, and tells whether the layer could be loaded into it. */
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { delimiter, extname, resolve } from "node:path";
import { type Environment, keyOf } from "./environment.ts";

const windows = process.platform === "win32";

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Searches as the system's shell would. */
export function findProgram(command: string, env: Environment, cwd: string = process.cwd()): string | undefined {
  const listIn = (name: string, fallback: string): string[] => (env[keyOf(env, name)] || fallback).split(delimiter);
  const onPath = listIn("PATH", "").map((folder) => (windows ? folder.replaceAll('"', "") : folder));
  const folders = (windows ? /[\\/]/ : /\//).test(command) ? [cwd] : [...(windows ? [cwd] : []), ...onPath];
  const runnable = windows
    ? listIn("PATHEXT", ".COM;.EXE;.BAT;.CMD").filter((end) => /^\.(com|exe|bat|cmd)$/i.test(end))
    : [];
  const endings = windows && extname(command) === "" ? runnable : ["", ...runnable];
  return folders.flatMap((folder) => endings.map((ending) => resolve(cwd, folder, command + ending))).find(isFile);
}

const ELF_32_BITS = "\x7fELF\x01";
const PE_I386 = "PE\0\0\x4c\x01";
/** Where a Windows program says where its PE header is. */
const PE_POINTER = 0x3c;

/** False too if the file cannot be read. */
export function is32Bit(path: string): boolean {
  const head = Buffer.alloc(4096);
  try {
    const file = openSync(path, "r");
    try {
      readSync(file, head);
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
  const text = head.toString("latin1");
  return (
    text.startsWith(ELF_32_BITS) || (text.startsWith("MZ") && text.startsWith(PE_I386, head.readUInt32LE(PE_POINTER)))
  );
}
