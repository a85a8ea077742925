import { describe } from "vitest";
import { sharedMemoryCases } from "./cases/index.ts";
import { testCases } from "./harness.ts";

describe.each(["block", "stream"] as const)("in %s mode", (mode) =>
  testCases(sharedMemoryCases, { driver: "test", mode }),
);
