/** Leaves out the tests that end with `Lacking`. With TEST_REQUIRE_ALL, which .ci/run sets, they fail instead. */
import { type RunnerTask, type RunnerTestSuite, TestRunner } from "vitest";

declare module "vitest" {
  interface TaskMeta {
    /** Why the test, or the whole suite or file, was left out. */
    lacks?: string;
  }
}

function leaveOutIfLacking(task: RunnerTask): void {
  const errors = task.result?.errors ?? [];
  // Later errors come from hooks that tidy up after what never began.
  if (process.env.TEST_REQUIRE_ALL || errors[0]?.name !== "Lacking") return;
  task.meta.lacks = String(errors[0].part);
  task.mode = "skip";
  task.result = { state: "skip", note: `lacks ${task.meta.lacks}` };
}

export default class extends TestRunner {
  override onBeforeRunSuite(suite: RunnerTestSuite): Promise<void> {
    leaveOutIfLacking(suite);
    return super.onBeforeRunSuite(suite);
  }

  override onAfterRunSuite(suite: RunnerTestSuite): Promise<void> {
    leaveOutIfLacking(suite);
    return super.onAfterRunSuite(suite);
  }

  override onAfterRunTask(test: RunnerTask): void {
    leaveOutIfLacking(test);
    super.onAfterRunTask(test);
  }
}
