import { describe } from "vitest";
import { coreCases } from "./cases/index.ts";
import { twoDriverCases } from "./cases/win32.ts";
import { testCases } from "./harness.ts";

describe.each(["lavapipe", "swiftshader"] as const)("on %s", (driver) => {
  describe.each(["block", "stream"] as const)("in %s mode", (mode) => testCases(coreCases, { driver, mode }));
});

describe.each(["block", "stream"] as const)("between lavapipe and swiftshader in %s mode", (mode) =>
  testCases(twoDriverCases, { driver: "lavapipe", secondDriver: "swiftshader", mode }),
);
