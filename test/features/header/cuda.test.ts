/** examples/cuda-interop. It is compiled against CUDA's own headers, and runs on a stand-in for CUDA's library. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { findCuda } from "../../../scripts/setup/cuda.mjs";
import { need } from "../../support/index.ts";
import { apps, check, execute, include, lineOf, scratch } from "./tools.ts";

const folder = scratch();
const example = join(packageRoot, "examples", "cuda-interop");
const main = join(example, "main.cpp");
const program = join(folder, "cuda-interop");
const options = { driver: "lavapipe", emulate: true, args: ["--hang-timeout", "0.5", "--on-hang", "kill"] } as const;
const OBJECTS = ["main.o", "renderer.o"];
let cuda: string;

beforeAll(async () => {
  cuda = need("CUDA's headers (CUDA_PATH may name the toolkit)", findCuda());
  need("Vulkan's headers", existsSync("/usr/include/vulkan/vulkan.h"));
  const flags = ["-g", "-Wall", "-Werror", `-I${include}`, "-isystem", join(cuda, "include"), "-c"];
  const sources = [main, join(example, "renderer.cpp"), join(apps, "cuda_double.cpp")];
  await Promise.all(sources.map((source) => execute("c++", [...flags, source], folder)));
  await execute("c++", [...OBJECTS, "cuda_double.o", "-lvulkan", "-o", program], folder);
});

test("it links against CUDA's own library", async () => {
  const libraries = ["lib64", "lib"].map((name) => `-L${join(cuda, name)}`);
  expect(await execute("c++", [...OBJECTS, ...libraries, "-lcudart", "-lvulkan", "-o", "real"], folder)).toBe("");
});

describe.concurrent("on the stand-in", () => {
  test("it is clean", async ({ expect }) => {
    const { status, report } = await check(folder, [program], { driver: "lavapipe", emulate: true });
    expect({ status, report }).toMatchObject({ status: 0, report: { complete: true, findings: [] } });
    expect(report.seen).toMatchObject({ exports: 3, imports: 3, matchedImports: 3 });
    expect(report.seen.shared.filter(({ unseenParty }) => unseenParty)).toEqual([]);
  });

  test.for([
    ["--stale-wait", "RACE-read-write", "interlock_read(", /"drawn" to reach 2 is too low: it would have to be for 3/],
    ["--deadlock", "HANG-cycle", "interlock_block(", /form a cycle/],
    ["--skip-frame", "HANG-never-signalled", "interlock_block(", /signals interlock_sync \w+ "drawn" with 3/],
  ] as const)("%s is a %s", async ([flag, id, call, message], { expect }) => {
    const { report } = await check(folder, [program, flag], options);
    expect(report.findings).toMatchObject([
      { id, message: expect.stringMatching(message), site: { file: main, line: lineOf(main, call) } },
    ]);
  });
});
