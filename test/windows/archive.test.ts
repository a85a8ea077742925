/** The Windows archive, with a node.exe for which this machine's Node.js lends its licence. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { layerName, manifestPath, packageRoot, packageVersion } from "../../lib/install/paths.ts";
import { inCopy } from "../../lib/install/standalone.ts";
import { chooseRuntime, findLicence } from "../../scripts/archive/runtime.ts";
import { writeArchive } from "../../scripts/archive/write.ts";
import { windowsBuildFolder } from "../../scripts/build/native.ts";
import { expectExampleToWork } from "../package/cmake-example.ts";
import { assemble, EVENTS, need, SCRIPT, stackEnvironment } from "../support/index.ts";
import { BACKWARD, goesBackward } from "./programs.ts";
import { execute, NODE_EXE, program, THROUGH_FILES, WINDOWS, windowsPath } from "./wine.ts";

const root = mkdtempSync(join(tmpdir(), "vk-interlock-archive-"));
const folder = join(root, "José 项目");
const unpacked = join(folder, `vk-interlock-${packageVersion()}-windows-x64`);
const faulty = [program("vk-script"), SCRIPT, EVENTS];
const caught = expect.stringContaining(`Validation Error: [ ${BACKWARD} ]`);

beforeAll(() => {
  const licence = need("the licence of Node.js", findLicence(process.execPath));
  const file = writeArchive(root, WINDOWS, chooseRuntime({ program: NODE_EXE, licence }));
  mkdirSync(folder);
  execFileSync("cmake", ["-E", "tar", "xf", file], { cwd: folder });
  writeFileSync(join(folder, SCRIPT), assemble(goesBackward));
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test("its command works from PATH, and its layer finds the archive's Node.js", async () => {
  expect(readdirSync(join(unpacked, "runtime"))).toEqual(["LICENSE", "node.exe"]);
  const onPath = { WINEPATH: windowsPath(join(unpacked, "bin")) };
  expect(await execute(["cmd", "/c", "vk-interlock", "run", "--", ...faulty], onPath, folder)).toMatchObject({
    status: 1,
    stderr: caught,
  });
  const layer = {
    VK_ADD_LAYER_PATH: windowsPath(inCopy(unpacked, manifestPath("validation", WINDOWS))),
    VK_INSTANCE_LAYERS: layerName("validation"),
  };
  expect(await execute(faulty, layer, folder)).toMatchObject({ status: 0, stderr: caught });
});

test("the example project finds it, and ctest passes the correct test and fails the faulty one", async () => {
  // The system's Vulkan headers serve Windows too, once they are apart from its other headers.
  const headers = join(root, "include");
  for (const name of ["vulkan", "vk_video"].filter((name) => existsSync(`/usr/include/${name}`))) {
    cpSync(`/usr/include/${name}`, join(headers, name), { recursive: true });
  }
  const emulator = join(root, "wine.sh");
  writeFileSync(emulator, `#!/bin/sh\n${THROUGH_FILES}\n`, { mode: 0o755 });
  const definitions = {
    CMAKE_TOOLCHAIN_FILE: join(packageRoot, "scripts", "build", "mingw.cmake"),
    CMAKE_CROSSCOMPILING_EMULATOR: emulator,
    CMAKE_CXX_FLAGS: "-static -gdwarf-4",
    CMAKE_PREFIX_PATH: unpacked,
    Vulkan_INCLUDE_DIR: headers,
    Vulkan_LIBRARY: join(windowsBuildFolder, "loader", "vulkan-1.dll"),
  };
  const flags = Object.entries(definitions).map(([name, value]) => `-D${name}=${value}`);
  await expectExampleToWork(join(folder, "frames"), flags, stackEnvironment(root));
});
