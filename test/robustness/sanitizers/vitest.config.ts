/** Runs tests in the copy of the package that scripts/build-sanitizers.ts makes. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import { packageRoot } from "../../../lib/install/paths.ts";
import base from "../../../vitest.config.ts";

const folder = join(packageRoot, "build-sanitizers");
const root = join(folder, "package");
const log = `log_path=${join(folder, "logs", "report")}`;

function runtime(name: string): string {
  return execFileSync(process.env.CXX ?? "c++", [`-print-file-name=${name}`], { encoding: "utf8" }).trim();
}

// Neither Node.js nor the test programs are instrumented. The runtime looks for the C++ library as it starts.
const preload = `${runtime("libasan.so")}:${runtime("libstdc++.so")}`;

export default defineConfig({
  root,
  test: {
    ...base.test,
    include: [
      "test/robustness/sanitizers/*.test.ts",
      "test/findings/field/correct.test.ts",
      "test/robustness/faults/{application,arguments,commands,garbage}.test.ts",
    ],
    exclude: [],
    setupFiles: ["test/robustness/sanitizers/set-up.ts"],
    env: {
      TEST_SANITIZER_FOLDER: folder,
      TEST_SANITIZER_PRELOAD: preload,
      TEST_NODE: join(root, "test", "robustness", "sanitizers", "node.sh"),
      TEST_REAL_NODE: process.execPath,
      // Tests crash drivers on purpose, and Node.js and lavapipe leak by themselves.
      ASAN_OPTIONS: `${log}:handle_segv=0:detect_leaks=0:quarantine_size_mb=16`,
      // Beside AddressSanitizer, GCC's UBSan writes only its summary to the log, and the rest to standard error.
      UBSAN_OPTIONS: `${log}:print_stacktrace=1:print_summary=1:report_error_type=1`,
    },
  },
});
