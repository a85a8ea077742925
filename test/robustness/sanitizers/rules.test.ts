/** A sample of the rule tables. Each case is two processes, and a process starts slowly under AddressSanitizer. */
import { otherExplicitCases, otherImplicitCases } from "../../findings/rules/cases/index.ts";
import { testCases } from "../../findings/rules/harness.ts";

testCases(
  [...otherExplicitCases, ...otherImplicitCases].filter((_, i) => i % 5 === 0),
  { driver: "test", mode: "block" },
);
