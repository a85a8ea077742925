/** Ends a run with the list of tests that were left out, by what they lack. */
import type { Reporter, TestCase, TestModule, TestSuite } from "vitest/node";

/** Each part that is lacking beneath `task`, with the number of tests that it costs: 0 if they were never listed. */
function* lacksIn(task: TestModule | TestSuite | TestCase): Generator<[part: string, tests: number]> {
  const { lacks } = task.meta();
  if (lacks) yield [lacks, task.type === "test" ? 1 : [...task.children.allTests()].length];
  else if (task.type !== "test") for (const child of task.children) yield* lacksIn(child);
}

export default class implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    const parts = new Map<string, Map<string, number>>();
    for (const module of modules) {
      for (const [part, tests] of lacksIn(module)) {
        const files = parts.get(part) ?? new Map<string, number>();
        parts.set(part, files.set(module.relativeModuleId, (files.get(module.relativeModuleId) ?? 0) + tests));
      }
    }
    for (const [part, files] of [...parts].sort()) {
      console.log(`Left out, because this machine lacks ${part}:`);
      for (const [file, tests] of [...files].sort()) console.log(`  ${file}: ${tests || "all"} of its tests`);
    }
    if (parts.size > 0) console.log('\n"What a test needs" in test/README.md says how to get these parts.');
  }
}
