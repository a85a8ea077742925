/** On Windows a crash is no signal, but an exit status: the code of the exception that nobody handled. */
const EXCEPTIONS = new Map([
  [0x80000003, "a breakpoint"],
  [0xc0000005, "an access violation"],
  [0xc000001d, "an illegal instruction"],
  [0xc0000094, "a division by zero"],
  [0xc00000fd, "a stack overflow"],
  [0xc0000374, "heap corruption"],
  [0xc0000409, "an abort or a failed security check"],
  [0xe06d7363, "an uncaught C++ exception"],
]);

/** The statuses with which Windows refuses to start a program. */
const START_FAILURES = new Map([
  [0xc000007b, "a DLL is for another processor"],
  [0xc0000135, "a DLL is missing"],
  [0xc0000139, "a DLL lacks a function"],
  [0xc0000142, "a DLL failed to initialize"],
]);

const STATUS_CONTROL_C_EXIT = 0xc000013a;

const withCode = (text: string, status: number): string => `${text} (0x${status.toString(16).toUpperCase()})`;

/** What crashed a Windows program that ended with `status`, if anything did. No other system has such statuses. */
export function crashOf(status: number | null): string | undefined {
  const code = (status ?? 0) >>> 0;
  const isError = code >>> 16 === 0xc000 && code !== STATUS_CONTROL_C_EXIT && !START_FAILURES.has(code);
  const text = EXCEPTIONS.get(code) ?? (isError ? "an exception" : undefined);
  return text && withCode(text, code);
}

/** Why Windows could not start a program that ended with `status`, if that is so. */
export function startFailureOf(status: number | null): string | undefined {
  const code = (status ?? 0) >>> 0;
  const text = START_FAILURES.get(code);
  return text && withCode(text, code);
}
