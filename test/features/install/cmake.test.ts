/** The CMake package's function and version. test/package builds a whole project with it. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot, packageVersion } from "../../../lib/install/paths.ts";
import { needProgram } from "../../support/index.ts";
import { Sandbox } from "../cli/sandbox.ts";

async function configure(text: string, version = "") {
  const box = new Sandbox({ driver: "test" });
  const opening = `cmake_minimum_required(VERSION 3.20)\nproject(p NONE)\nenable_testing()\nfind_package(vk-interlock ${version} REQUIRED)`;
  box.write("CMakeLists.txt", `${opening}\n${text}\n`);
  const definitions = [`-Dvk-interlock_DIR=${join(packageRoot, "cmake")}`, `-DVK_INTERLOCK_NODE=${process.execPath}`];
  return { box, ...(await box.exec([needProgram("cmake"), "-B", "build", ...definitions])) };
}

test("a test gets its words as they were written", async () => {
  const { box, stderr } = await configure(
    `vk_interlock_add_test(NAME "my test" OPTIONS --json "a b.json" WORKING_DIRECTORY "\${CMAKE_SOURCE_DIR}"
       COMMAND "\${CMAKE_COMMAND}" "" "x;y" [[\${z} "q" \\]] "$<1:made>")`,
    packageVersion(),
  );
  expect(stderr).toBe("");
  const { tests } = JSON.parse((await box.exec(["ctest", "--test-dir", "build", "--show-only=json-v1"])).stdout);
  const start = [process.execPath, join(packageRoot, "dist/cli/main.js"), "run", "--json", "a b.json", "--"];
  expect(tests).toMatchObject([
    {
      name: "my test",
      command: [...start, expect.stringContaining("cmake"), "", "x;y", `\${z} "q" \\`, "made"],
      properties: [{ name: "WORKING_DIRECTORY", value: box.folder }],
    },
  ]);
});

test.for([
  ["vk_interlock_add_test(NAME alone)", "", /needs a NAME and a COMMAND/],
  ["vk_interlock_add_test(old-style app)", "", /"old-style" follows no keyword/],
  ["", "99.0", /compatible\s+with\s+requested\s+version/],
] as const)("%s%s is refused", async ([text, version, message]) => {
  expect(await configure(text, version)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
