import { otherImplicitCases } from "./cases/index.ts";
import { testCases } from "./harness.ts";

testCases(otherImplicitCases, { driver: "test", mode: "block" });
