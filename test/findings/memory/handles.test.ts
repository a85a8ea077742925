import { beforeAll, describe, expect, test } from "vitest";
import { type Body, MEMORY_FD, type Outcome, run, runAll } from "../../support/index.ts";
import { memoryHandleCases, refusedCase } from "./handle-cases.ts";

describe.for(["test", "lavapipe", "swiftshader"] as const)("on the driver %s", (driver) => {
  const cases = driver === "test" ? [...memoryHandleCases, refusedCase] : memoryHandleCases;
  let outcomes: Outcome[];
  beforeAll(async () => {
    const bodies = cases.flatMap(({ body }) =>
      [true, false].map(
        (faulty): Body =>
          (p) =>
            body(p, faulty),
      ),
    );
    outcomes = await runAll(bodies, { driver, lifetime: 120 });
  });

  cases.forEach(({ id, title, message }, i) => {
    test(`${id}: ${title}`, () => {
      const [faulty, twin] = outcomes.slice(2 * i);
      expect(faulty.findings.filter(({ severity }) => severity !== "info")).toMatchObject([
        { id, severity: "warning", count: 1, message: expect.stringMatching(message) },
      ]);
      expect([faulty.status, twin.status, twin.problems, twin.report.reasons]).toEqual([0, 0, [], []]);
    });
  });
});

// lavapipe closes a descriptor that it refuses, although the program still owns it.
test("a refused descriptor that the driver has closed is still described, and is no leak", async () => {
  const { findings } = await run(
    (p) => {
      const d = p.device(MEMORY_FD);
      p.repeat(60, () => d.memory.importFd(p.openFile()));
    },
    { driver: "lavapipe" },
  );
  expect(findings).toMatchObject([{ id: "INTERLOCK-import-refused", count: 60 }]);
});
