import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packageRoot } from "../../lib/install/paths.ts";
import type { Report } from "../../lib/report/finding.ts";
import { REPORT, runArguments } from "../support/index.ts";
import * as d3d12 from "./d3d12/harness.ts";
import { cli, execute, program, scratch, windowsPath } from "./wine.ts";

async function check(name: string, flags: string[] = [], args: string[] = []) {
  const folder = scratch();
  const command = [...cli(), ...runArguments({ emulate: true, args }), "--", program(name), ...flags];
  const exit = await execute(command, {}, folder);
  const { findings }: Report = JSON.parse(readFileSync(join(folder, REPORT), "utf8"));
  return { ...exit, findings };
}

test("a finding in the demo names its module, offset, function and line", async () => {
  const { status, findings } = await check("interop-demo", ["faulty"]);
  const source = join(packageRoot, "examples", "demo", "interop.cpp");
  const lines = readFileSync(source, "utf8").split("\n");
  expect(status).toBe(1);
  expect(findings[0].site).toEqual({
    module: program("interop-demo"),
    offset: expect.stringMatching(/^0x[0-9a-f]+$/),
    function: expect.stringContaining("Import"),
    file: windowsPath(source),
    line: 1 + lines.findIndex((line) => line.includes("vkImportSemaphoreWin32HandleKHR")),
  });
});

describe("d3d12-interop", () => {
  test("says so when the driver lacks the extension", async () => {
    expect(await execute([program("d3d12-interop")])).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("the driver lacks VK_KHR_external_semaphore_win32"),
    });
  });

  test("gets as far as sharing the fence, which Wine's Direct3D cannot", async () => {
    expect(await check("d3d12-interop")).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("CreateSharedHandle failed"),
      findings: [],
    });
  });
});

describe("d3d12-interop, with a shim that lets Wine's Direct3D share", () => {
  function promisedIn(text: string) {
    return [...text.matchAll(/^\| `(--[a-z-]+)` .*\| `([A-Za-z0-9-]+)`[^|]*\|$/gm)].map((row) => row.slice(1));
  }
  const page = readFileSync(join(packageRoot, "docs", "direct3d-12.md"), "utf8");
  const [unobserved, observed] = page.split("### Mistakes that need the observer").map(promisedIn);

  function run(flags: string[], args: string[]) {
    const folder = scratch();
    return d3d12.check([d3d12.shimmed("d3d12-interop", folder), ...flags], args, folder);
  }

  test.each([[[]], [["--d3d12"]]])("is clean with no flag, under run %s", async (args) => {
    const { findings, ...rest } = await run([], args);
    expect(rest).toMatchObject({ status: 0, complete: true, stdout: expect.stringContaining("shared 3 frames") });
    expect(findings).toEqual([]);
  });

  test("has the flags that the manual lists", async () => {
    const { stderr } = await execute([program("d3d12-interop"), "--help"]);
    const flags = new Set([...unobserved, ...observed].map(([flag]) => flag));
    expect(stderr.match(/(?<=^ {2})--\S+/gm)).toEqual([...flags]);
  });

  const rows = [...unobserved.map((row) => [...row, []]), ...observed.map((row) => [...row, ["--d3d12"]])];
  test.each(rows)("%s gives %s, under run %s", async (flag, id, args) => {
    const { findings } = await run([flag], id.startsWith("HANG-") ? [...args, ...d3d12.KILL] : args);
    expect(findings.map((finding) => finding.id)).toContain(id);
  });
});
