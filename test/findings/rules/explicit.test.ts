import { describe } from "vitest";
import { otherExplicitCases } from "./cases/index.ts";
import { testCases } from "./harness.ts";

describe.each(["block", "stream"] as const)("in %s mode", (mode) =>
  testCases(otherExplicitCases, { driver: "test", mode }),
);
