/** The archive, unpacked read-only by a user who has no Node.js. */
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { layerName, packageRoot, packageVersion } from "../../lib/install/paths.ts";
import { BACKWARD, clean, faulty, faultyImport, HOUSE_RULE, WRONG_TYPE } from "../features/cli/programs.ts";
import { type Command, Sandbox } from "../features/cli/sandbox.ts";
import { launch, needProgram } from "../support/index.ts";
import { expectExampleToWork } from "./cmake-example.ts";

const NAME = `vk-interlock-${packageVersion()}-linux-${process.arch}`;
const TOOLS = ["sh", "env", "readlink", "cmake", "ctest", "ninja", "c++", "as", "ld", "addr2line", "uname"];
const NOBODY = 65534;

const root = mkdtempSync(join(tmpdir(), "vk-interlock-archive-"));
const box = new Sandbox({ driver: "lavapipe" }, root);
const unpacked = join(root, "tools für 项目", NAME);
const launcher = join(unpacked, "bin", "vk-interlock");
const caught = expect.stringContaining(`Validation Error: [ ${BACKWARD} ]`);
const archive = (...args: string[]) =>
  launch({ command: ["npm", "run", "--silent", "archive", "--", ...args], env: process.env }, packageRoot).exit;

/** Root may write anywhere, so it gives way to a user who may not. */
function exec(command: Command, env?: NodeJS.ProcessEnv) {
  if (process.getuid?.() !== 0) return box.exec(command, { env });
  return box.exec([needProgram("setpriv"), `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups", ...command], {
    env,
  });
}

/** A copy of vk-script, as the checkout may be closed to that user. */
const program = (body): Command => [join(root, "vk-script"), ...box.program(body).slice(1)];

beforeAll(async () => {
  const { stdout, stderr } = await archive("--out", root);
  expect(stdout.trim(), stderr).toBe(join(root, `${NAME}.tar.gz`));
  mkdirSync(join(unpacked, ".."));
  execFileSync("tar", ["-xf", stdout.trim(), "-C", join(unpacked, "..")]);
  execFileSync("chmod", ["-R", "a-w", unpacked]);
  execFileSync("cp", [box.program(clean)[0], root]);

  box.env.PATH = join(root, "path");
  mkdirSync(box.env.PATH);
  for (const tool of TOOLS) symlinkSync(needProgram(tool), join(box.env.PATH, tool));
  for (const name of Object.keys(box.env))
    if (/^(npm_|NODE|CMAKE_)/.test(name) && name !== "NODEVICE_SELECT") delete box.env[name];
  for (const folder of [root, box.folder, box.home, box.temporary]) chmodSync(folder, 0o777);
});
afterAll(() => {
  execFileSync("chmod", ["-R", "u+w", root]);
  rmSync(root, { recursive: true, force: true });
});

test("it holds this Node.js with its licence, and one platform's binaries", async () => {
  expect(readFileSync(join(unpacked, "runtime", "node")).equals(readFileSync(process.execPath))).toBe(true);
  expect(readFileSync(join(unpacked, "runtime", "LICENSE"), "utf8")).toMatch(/^Node\.js is licensed/);
  expect(readdirSync(join(unpacked, "prebuilds"))).toEqual([`linux-${process.arch}`]);
  expect(await exec(["sh", "-c", "command -v node"])).toMatchObject({ stdout: "" });
  expect((await exec(["sh", "-c", 'echo > "$0/new"', unpacked])).status).not.toBe(0);
});

test("`run` works, with the emulation, a rule in TypeScript and every kind of report", async () => {
  box.write("house.ts", HOUSE_RULE);
  const files = ["json", "sarif", "junit", "html", "perfetto"].flatMap((kind) => [`--${kind}`, `report.${kind}`]);
  const both = program((p) => [clean(p), faultyImport(p)]);
  const { status, stderr } = await exec([launcher, "run", "--emulate", "--rules", "house.ts", ...files, "--", ...both]);
  expect(status, stderr).toBe(1);
  expect(box.report()).toMatchObject({ complete: true });
  expect(box.ids()).toEqual(expect.arrayContaining(["HOUSE-bounded-wait", WRONG_TYPE]));
});

test("VK_INSTANCE_LAYERS alone works after `register`, and `doctor` agrees, through a link to the command", async () => {
  symlinkSync(launcher, join(`${box.env.PATH}`, basename(launcher)));
  expect(await exec(["env", "vk-interlock", "register"])).toMatchObject({ status: 0 });
  expect(await exec(program(faulty), { VK_INSTANCE_LAYERS: layerName("validation") })).toMatchObject({
    status: 0,
    stderr: caught,
  });
  expect(await exec(["env", "vk-interlock", "doctor"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("VK_INSTANCE_LAYERS alone"),
  });
  expect(await exec(["env", "vk-interlock", "unregister"])).toMatchObject({ status: 0 });
});

test("the example project finds it, and ctest passes the correct test and fails the faulty one", async () => {
  await expectExampleToWork(box.path("frames"), [`-DCMAKE_PREFIX_PATH=${unpacked}`], box.env);
});

test("a Node.js whose licence cannot be found is refused before anything is built", async () => {
  const { status, stderr } = await archive("--node", join(root, "vk-script"));
  expect({ status, stderr }).toEqual({
    status: 1,
    stderr: expect.stringMatching(/^No archive was written\..*--licence/),
  });
});
