/** Programs for tests that go into build-tools/, and not into the system. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { canInstall, hasApt, updateLists } from "./apt.mjs";
import { hasCommand } from "./machine.mjs";

const tools = fileURLToPath(new URL("../../build-tools", import.meta.url));

export const NEWEST_NODE = 26;
export const newestNode = join(tools, `node-${NEWEST_NODE}`, "bin", "node");
export const piglitFolder = join(tools, "piglit");

/** @type {import("node:child_process").ExecFileSyncOptions} */
const loudly = { stdio: ["ignore", process.stderr, process.stderr] };

/** The whole of piglit takes 2 GB, so this unpacks only its tests of sharing between OpenGL and Vulkan. */
export function fetchPiglit() {
  if (existsSync(piglitFolder) || !hasApt()) return;
  console.error("Unpacking piglit's tests of external objects into build-tools.");
  const cwd = join(tools, "piglit-download");
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  if (canInstall()) updateLists();
  execFileSync("apt-get", ["-q", "download", "piglit"], { ...loudly, cwd });
  // The members begin with ./usr/lib/ARCHITECTURE/.
  const unpack = 'dpkg-deb --fsys-tarfile "$0" | tar -x --strip-components=4 --wildcards "$@"';
  const members = ["*/bin/ext_external_objects*", "*/lib/libpiglitutil*", "*/tests/spec/ext_external_objects/*"];
  execFileSync("sh", ["-c", unpack, ...readdirSync(cwd), ...members], { ...loudly, cwd });
  renameSync(join(cwd, "piglit"), piglitFolder);
  rmSync(cwd, { recursive: true });
}

export function fetchNewestNode() {
  if (existsSync(newestNode)) return;
  if (!hasCommand("micromamba")) {
    console.error(`There is no micromamba to install Node.js ${NEWEST_NODE} with. TEST_NEWEST_NODE may name one.`);
    return;
  }
  console.error(`Installing Node.js ${NEWEST_NODE} from conda-forge into build-tools.`);
  const place = ["--prefix", join(newestNode, "..", ".."), "--override-channels", "--channel", "conda-forge"];
  execFileSync("micromamba", ["create", "--yes", "--quiet", ...place, `nodejs=${NEWEST_NODE}`], loudly);
}
