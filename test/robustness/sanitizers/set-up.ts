/** Gives every program the sanitizer's runtime, and fails on any report, as some tests let their programs crash. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect } from "vitest";

process.env.LD_PRELOAD = process.env.TEST_SANITIZER_PRELOAD;

afterAll(() => {
  const logs = join(process.env.TEST_SANITIZER_FOLDER ?? "", "logs");
  expect(readdirSync(logs).map((name) => readFileSync(join(logs, name), "utf8"))).toEqual([]);
});
