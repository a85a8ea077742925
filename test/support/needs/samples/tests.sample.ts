import { beforeAll, describe, expect, test } from "vitest";
import { need, needProgram } from "../need.ts";

test("has what it needs", () => expect(need("a number", 1)).toBe(1));

test.concurrent("lacks a program", async () => expect(needProgram("no-such-program")).toBeDefined());

describe("a suite whose hook lacks a part", () => {
  beforeAll(() => need("a teapot", false));
  test.each([1, 2])("would fail", () => expect.unreachable());
});
