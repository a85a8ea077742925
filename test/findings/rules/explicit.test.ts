import { describe } from "vitest";
import { closedDescriptorCases, otherExplicitCases } from "./cases/index.ts";
import { testCases } from "./harness.ts";

describe.each(["block", "stream"] as const)("in %s mode", (mode) =>
  testCases(otherExplicitCases, { driver: "test", mode }),
);

// These come out after their calls have returned, so no callback can hear of them.
describe("later findings", () => testCases(closedDescriptorCases, { driver: "test", mode: "stream" }));
