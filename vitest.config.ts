import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // These need more tools and other builds: `npm run test:package`, `test:sanitizers` and `test:windows` run them.
    exclude: ["test/package/**", "test/robustness/sanitizers/**", "test/windows/**"],
    // Most tests start real programs. The limits only end what is stuck, on however slow a machine.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: "100%",
    // These two leave out, and list, the tests that need what this machine lacks.
    runner: "test/support/needs/runner.ts",
    reporters: ["default", "./test/support/needs/reporter.ts"],
  },
});
