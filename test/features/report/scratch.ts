import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** An empty directory that lasts for the current test. */
export function scratch(): string {
  const directory = mkdtempSync(join(tmpdir(), "vk-interlock-report-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** The ways in which Windows editors and shells save a text. */
export const WINDOWS_SAVES: [string, (text: string) => Buffer][] = [
  ["UTF-8 with a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["UTF-16LE", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["UTF-16LE without a mark", (text) => Buffer.from(text, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["stray spaces", (text) => Buffer.from(text.replace(/^|$/gm, " \t\u00a0"))],
];
