/** include/vk_interlock.h itself, in a program that has no Vulkan. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { commandPath, nativeLauncher, type RunOptions, run } from "../../support/index.ts";
import { createStream } from "../../support/script/other-api.ts";
import { apps, check, execute, include, lineOf, scratch } from "./tools.ts";

const folder = scratch();
const source = join(apps, "every_call.c");
const WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wcast-qual", "-Wundef", "-Werror"];
const LANGUAGES = {
  C99: ["-x", "c", "-std=c99", "-Wstrict-prototypes"],
  "C++11": ["-x", "c++", "-std=c++11", "-Wzero-as-null-pointer-constant"],
};

async function build(name: string, ...flags: string[]): Promise<string> {
  await execute("cc", ["-g", ...flags, `-I${include}`, source, "-o", join(folder, name)]);
  return join(folder, name);
}

describe.concurrent.for(["gcc", "clang", "x86_64-w64-mingw32-gcc-posix"])("%s gives no warning", (compiler) => {
  test.for(Object.keys(LANGUAGES))("as %s", async (language, { expect }) => {
    const unused = join(folder, `unused-${compiler}-${language}.c`);
    writeFileSync(unused, "#include <vk_interlock.h>\n");
    const flags = [...LANGUAGES[language], ...WARNINGS, `-I${include}`, "-O2", "-c", "-o", `${unused}.o`];
    for (const more of [[source], [unused], ["-DINTERLOCK_DISABLE", source]])
      expect(await execute(compiler, [...flags, ...more])).toBe("");
  });
});

test("INTERLOCK_DISABLE leaves nothing of it in a program", async () => {
  const [disabled, enabled] = [await build("disabled", "-O2", "-s", "-DINTERLOCK_DISABLE"), await build("on", "-s")];
  expect(readFileSync(enabled, "latin1")).toMatch(/interlock|dlopen/i);
  expect(readFileSync(disabled, "latin1")).not.toMatch(/interlock|dlopen/i);
});

describe.for(["-O0", "-O2"])("a program that is built with %s", (level) => {
  let program: string;
  beforeAll(async () => {
    program = await build(`program${level}`, level);
  });

  test.for([undefined, "", "/no/such/library.so"])("runs with no checker, given the library %j", (path) => {
    expect(execFileSync(program, { encoding: "utf8", env: { VK_INTERLOCK_LIBRARY: path } })).toBe("unchecked\n");
  });

  test("is checked with no Vulkan call, at its own lines, and its trace gives the same", async () => {
    const args = ["--record", "run.trace"];
    const { status, stdout, report, folder: own } = await check(folder, [program], { args, driver: "test" });
    expect({ status, stdout, complete: report.complete }).toEqual({ status: 1, stdout: "checked\n", complete: true });
    const at = (text: string) => ({ site: { file: source, line: lineOf(source, text) } });
    expect(report.findings).toMatchObject([
      { id: "INTERLOCK-header-handle", ...at("by no name") },
      { id: "RACE-read-write", severity: "error", ...at("the read") },
    ]);
    expect(report.findings[1].related.slice(0, 2)).toMatchObject([at("the read"), at("the write")]);

    const replay = ["check", "run.trace", "--json", "again.json", "--fail-on", "never"];
    execFileSync(process.execPath, [commandPath(), ...replay], { cwd: own, stdio: "ignore" });
    expect(JSON.parse(readFileSync(join(own, "again.json"), "utf8")).findings).toEqual(report.findings);
  });
});

test("a newer header runs unchecked, and the report says why", async () => {
  const text = readFileSync(join(include, "vk_interlock.h"), "utf8");
  writeFileSync(join(folder, "vk_interlock.h"), text.replace(/(INTERLOCK_HEADER_VERSION) \d+/, "$1 99"));
  const { stdout, stderr, report } = await check(folder, [await build("newer", `-I${folder}`)], { driver: "test" });
  const reason = /compiled with version 99 of vk_interlock\.h, .* up to version 1\b/;
  expect({ stdout, report }).toMatchObject({
    stdout: "unchecked\n",
    report: { complete: false, reasons: [expect.stringMatching(reason)] },
  });
  expect(stderr).toMatch(reason);
});

test("without `run`, it finds the layer that an instance has loaded, also after a search in vain", async () => {
  const launcher: RunOptions["launcher"] = (own, options) => {
    const { command, env } = nativeLauncher(own, options);
    return { command, env: { ...env, VK_INTERLOCK_LIBRARY: undefined } };
  };
  const { values, problems } = await run(
    (p) => {
      const early = createStream(p);
      p.show("before", early.handle);
      p.device();
      p.show("after", createStream(p).handle);
      early.block();
    },
    { driver: "test", checker: "own", launcher },
  );
  expect(values).toEqual({ before: 0n, after: 1n });
  expect(problems).toEqual(["INTERLOCK-header-object at stream"]);
});
