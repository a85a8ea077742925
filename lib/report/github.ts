/** Workflow commands with which GitHub Actions shows findings beside the source. */

import { bySeverity } from "./describe.ts";
import type { Finding, Report, Severity } from "./finding.ts";
import { describeOmissions } from "./overview.ts";
import { printable } from "./printable.ts";
import { repositoryFrame, repositoryPath } from "./source-path.ts";
import { formatMessage } from "./text.ts";

const COMMANDS: Readonly<Record<Severity, string>> = { error: "error", warning: "warning", info: "notice" };

/** `message` must be printable but for its newlines. */
function command(name: string, properties: Record<string, string | number | undefined>, message: string): string {
  const list = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${printable(String(value)).replace(/[%:,]/g, encodeURIComponent)}`],
  );
  return `::${name} ${list.join(",")}::${message.replace(/[%\n]/g, encodeURIComponent)}\n`;
}

function annotation(finding: Finding, root: string): string {
  const frame = repositoryFrame(finding, root);
  const file = frame?.file && repositoryPath(frame.file, root);
  // The title says what the first line of the text would.
  const message = formatMessage(finding).replace(/^.*\n/, "");
  return command(COMMANDS[finding.severity], { file, line: frame?.line || undefined, title: finding.id }, message);
}

/** One line for each finding, each omission and each reason why the check is incomplete. Empty for a clean run. */
export function toAnnotations(report: Report, root: string): string {
  // GitHub shows only the first few annotations of a step.
  return [
    ...report.reasons.map((reason) => command("error", { title: "The Vulkan check is incomplete" }, printable(reason))),
    ...bySeverity(report.findings).map((finding) => annotation(finding, root)),
    ...describeOmissions(report).map((line) =>
      command("notice", { title: "Left out of the Vulkan check" }, printable(line)),
    ),
  ].join("");
}
