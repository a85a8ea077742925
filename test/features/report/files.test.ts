import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ReportFile, ReportFileError } from "../../../lib/report/files.ts";
import { scratch } from "./scratch.ts";

function earlierReport() {
  const directory = scratch();
  const path = join(directory, "report é.json");
  fs.writeFileSync(path, "old", { mode: 0o600 });
  return { directory, path };
}

test("the earlier file stays until the new one is whole", () => {
  const { directory, path } = earlierReport();
  const { mode } = fs.statSync(path);
  const file = new ReportFile(path);
  expect(fs.readdirSync(directory)).toHaveLength(1);
  file.write("ne");
  fs.writeSync(file.fd, "w");
  expect(fs.readFileSync(path, "utf8")).toBe("old");
  file.commit();
  file.discard();
  expect(fs.readFileSync(path, "utf8")).toBe("new");
  expect(fs.statSync(path).mode).toBe(mode);
  expect(fs.readdirSync(directory)).toHaveLength(1);
});

test("a discarded file leaves nothing, and cannot be committed", () => {
  const { directory, path } = earlierReport();
  const file = new ReportFile(path);
  file.write("half");
  file.discard();
  expect(() => file.commit()).toThrow("already been committed or discarded");
  expect(fs.readFileSync(path, "utf8")).toBe("old");
  expect(fs.readdirSync(directory)).toHaveLength(1);
});

test("a commit that fails leaves no temporary file", () => {
  const directory = scratch();
  const file = new ReportFile(join(directory, "out"));
  file.write("text");
  fs.mkdirSync(join(directory, "out"));
  expect(() => file.commit()).toThrow(ReportFileError);
  expect(fs.readdirSync(directory)).toEqual(["out"]);
});

test.each([
  ["missing/report.json", /report\.json": its directory does not exist\. Create/],
  [".", /it is a directory/],
])("the path %s is refused at once", (name, message) => {
  expect(() => new ReportFile(join(scratch(), name))).toThrow(message);
});

describe.runIf(process.platform !== "win32")("on POSIX", () => {
  test("a link is written through, even before its target exists", () => {
    const directory = scratch();
    fs.symlinkSync("target", join(directory, "link"));
    const file = new ReportFile(join(directory, "link"));
    file.write("text");
    file.commit();
    expect(fs.readFileSync(join(directory, "target"), "utf8")).toBe("text");
  });

  test("a full disk is named", () => {
    expect(() => new ReportFile("/dev/full").write("text")).toThrow("the disk is full");
  });

  test("/dev/stdout takes more than a pipe holds, and stays open", () => {
    const script = `
      const { ReportFile } = await (await import("jiti")).createJiti(process.cwd() + "/").import("./lib/report/files.ts");
      process.stdout.write("<");
      const file = new ReportFile("/dev/stdout");
      file.write("x".repeat(900_000));
      file.commit();
      process.stdout.write(">");`;
    const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
    expect(stderr).toBe("");
    expect(stdout === `<${"x".repeat(900_000)}>`).toBe(true);
  }, 30_000);
});
