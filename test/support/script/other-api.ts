/** The calls of include/vk_interlock.h. They only tell: no other API stands behind them. */
import type { Operand, Variable } from "./assembler.ts";
import type { Script } from "./script.ts";

export const BINARY = 0;
export const TIMELINE = 1;
export const WHOLE_SIZE = 2n ** 64n - 1n;

/** `name` is the function's, less `interlock_`. A string is passed as UTF-8. */
export function tell(p: Script, name: string, ...args: (Operand | string)[]): Variable {
  const operands = [name, ...args].map((each) => (typeof each === "string" ? p.assembler.text(each) : each));
  return p.assembler.emit("header", operands);
}

function open(p: Script, type: string, source: Operand | string, ...rest: (Operand | string)[]): Variable {
  if (typeof source !== "string") return tell(p, `${type}_open`, source, ...rest);
  return tell(p, `${type}_open_named`, p.assembler.bytes(Buffer.from(`${source}\0`, "utf16le")), ...rest);
}

/** `source` is a handle, or the name of a Win32 object. */
export function openSync(p: Script, source: Operand | string, kind: number, name: Operand | string = 0): Variable {
  return open(p, "sync", source, kind, name);
}

export function openMemory(p: Script, source: Operand | string, name: Operand | string = 0): Variable {
  return open(p, "memory", source, name);
}

export function createStream(p: Script, name: Operand | string = 0) {
  const handle = tell(p, "stream_create", name);
  const step = (call: string, ...args: Operand[]) => void tell(p, call, handle, ...args);
  return {
    handle,
    wait: (sync: Operand, value: Operand = 0) => step("wait", sync, value),
    signal: (sync: Operand, value: Operand = 0) => step("signal", sync, value),
    read: (memory: Operand, offset: Operand = 0, size: Operand = WHOLE_SIZE) => step("read", memory, offset, size),
    write: (memory: Operand, offset: Operand = 0, size: Operand = WHOLE_SIZE) => step("write", memory, offset, size),
    follow: (earlier: { handle: Operand }) => step("follow", earlier.handle),
    acquire: (memory: Operand, key: Operand) => step("acquire", memory, key),
    release: (memory: Operand, key: Operand) => step("release", memory, key),
    block: () => step("block"),
    unblock: () => step("unblock"),
    destroy: () => step("stream_destroy"),
  };
}

export type Stream = ReturnType<typeof createStream>;
