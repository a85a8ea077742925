/** Written for version 0.1, and never changed. It checks the traces that it is given, and prints what it learns. */
import { type CheckResult, catalog, checkCalls, checkTrace, type DecodedCall, UsageError } from "vk-interlock";
import rules from "./rules.ts";

for (const trace of process.argv.slice(2)) {
  const calls: DecodedCall[] = [];
  const result: CheckResult = await checkTrace(trace, { rules: ["rules.ts"], onCall: (call) => calls.push(call) });
  console.log(result.version, result.complete, result.exitCode, calls.length, calls[0]?.function);
  for (const { id, severity, location, message, count, call, objects } of result.findings) {
    console.log(id, severity, location, count, call, objects.length, id.startsWith("OLD-") ? message : "");
  }
}

const submit = { function: "vkQueueSubmit", arguments: { pSubmits: [{}] } } as const;
console.log(checkCalls([submit], rules).map(({ id }) => id));
console.log(catalog.find(({ id }) => id === "HANG-cycle")?.severity);
console.log(await checkTrace("no such trace").catch((error: unknown) => error instanceof UsageError));
