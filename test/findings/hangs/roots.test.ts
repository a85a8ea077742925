import { describe, test } from "vitest";
import { otherApiHangCases } from "../other-apis/hang-cases.ts";
import { hangCases } from "./cases.ts";
import { sharedChecker } from "./harness.ts";

const launch = sharedChecker({ hangTimeout: 0.3, ignore: ["INTERLOCK-keyed-mutex-timeout"] });
const cases = [...hangCases, ...otherApiHangCases];

describe.concurrent.for(cases)("$id: $title", ({ id, calls, message, severity = "error", options, body }) => {
  test("is diagnosed", async ({ expect }) => {
    const program = launch((p) => body(p, true), options);
    try {
      await program.found(id);
      const findings = (await program.findings()).map((finding) => ({
        ...finding,
        calls: [finding, ...finding.related]
          .map((call) => call.function + (call.pid === program.pid ? "" : "*"))
          .join(" "),
      }));
      expect(findings).toMatchObject([{ id, severity, calls, count: 1, message: expect.stringMatching(message) }]);
    } finally {
      program.kill();
      await program.outcome;
    }
  });

  test("has a twin that stays quiet", async ({ expect }) => {
    expect(await launch((p) => body(p, false), options).ended()).toMatchObject({ status: 0, findings: [] });
  });
});
