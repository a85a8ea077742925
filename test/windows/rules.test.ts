import { describe } from "vitest";
import { coreCases } from "../findings/rules/cases/core.ts";
import { twoDriverCases } from "../findings/rules/cases/win32.ts";
import { testCases } from "../findings/rules/harness.ts";
import { wine } from "./wine.ts";

describe("on lavapipe", () => testCases(coreCases, wine({ mode: "block" })));

describe("between lavapipe and swiftshader", () =>
  testCases(twoDriverCases, wine({ mode: "block", secondDriver: "swiftshader" })));
