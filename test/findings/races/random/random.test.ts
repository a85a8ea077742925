import { expect, test } from "vitest";
import { compare } from "./compare.ts";

test("of 320 random programs, no valid one gets an error or a warning, and no race goes unmentioned", async () => {
  const { valid, races, others } = await compare(1, 320);
  expect(others).toEqual([]);
  expect([...valid.error, ...valid.warning]).toEqual([]);
  expect(races.none).toEqual([]);
  expect(valid.none.length).toBeGreaterThan(150);
  expect(races.error.length + races.warning.length).toBeGreaterThan(5 * races.info.length);
  expect(races.error.length + races.warning.length).toBeGreaterThan(50);
});
