/** SARIF 2.1.0, for code scanning services and editors. */

import { createHash } from "node:crypto";
import type * as Sarif from "sarif";
import { describeCall, describeFrame, describeRelated } from "./describe.ts";
import type { CallReference, Finding, Report, Severity, SourceFrame } from "./finding.ts";
import { groupByIdentity, identityKey } from "./identity.ts";
import { printableJson } from "./json.ts";
import { describeOmissions } from "./overview.ts";
import { printable } from "./printable.ts";
import { repositoryFrame, repositoryPath, toUri } from "./source-path.ts";

export interface SarifOptions {
  /** The version of vk-interlock. */
  version: string;
  /** The repository's directory. Sources inside it get relative URIs. */
  root: string;
  /** What each rule asks for. A rule that is not listed is described by its id. */
  rules?: readonly { id: string; summary: string }[];
}

const LEVELS: Readonly<Record<Severity, Sarif.Result.level>> = { error: "error", warning: "warning", info: "note" };
const ROOT_ID = "SRCROOT";

/** In a SARIF message `{0}` is a placeholder and `[text](target)` a link. Brackets that make no link stay as they are. */
function literal(text: string, escapeBrackets = text.includes("](")): string {
  const line = printable(text).replace(/[{}]/g, "$&$&");
  return escapeBrackets ? line.replace(/[[\]\\]/g, "\\$&") : line;
}

function artifact(path: string, root: string): Sarif.ArtifactLocation {
  const relative = repositoryPath(path, root);
  return relative === undefined ? { uri: toUri(path) } : { uri: toUri(relative), uriBaseId: ROOT_ID };
}

function frameLocation({ file, line, module, function: name }: SourceFrame, root: string): Sarif.Location {
  return {
    physicalLocation: {
      artifactLocation: artifact(file || module || "unknown", root),
      region: file && line ? { startLine: line } : undefined,
    },
    logicalLocations: name ? [{ fullyQualifiedName: printable(name), kind: "function" }] : undefined,
  };
}

/** GitHub refuses a result with no location, so a call with no known site is placed in its executable. */
function callLocation(call: CallReference, report: Report, root: string): Sarif.Location {
  const module = report.processes.find(({ pid }) => pid === call.pid)?.name ?? "";
  return frameLocation(repositoryFrame(call, root) ?? call.site ?? { module, offset: "" }, root);
}

function stacksOf({ stack }: Finding, root: string): Sarif.Stack[] | undefined {
  if (!stack?.length) return undefined;
  const frames = stack.map((frame) => ({
    location: { ...frameLocation(frame, root), message: { text: literal(describeFrame(frame)) } },
  }));
  return [{ frames }];
}

/** Findings that share an identity are numbered in the order of their lines. */
function fingerprintsOf(findings: readonly Finding[]): Map<Finding, string> {
  return new Map(
    groupByIdentity(findings).flatMap(({ identity, findings: same }) => {
      const hash = createHash("sha256").update(identityKey(identity)).digest("hex").slice(0, 32);
      return same.map((finding, index) => [finding, `${hash}:${index + 1}`] as const);
    }),
  );
}

function ruleOf({ id, severity, fix, url }: Finding, { rules }: SarifOptions): Sarif.ReportingDescriptor {
  const summary = literal(rules?.find((rule) => rule.id === id)?.summary ?? id);
  return {
    id,
    shortDescription: { text: summary },
    fullDescription: { text: summary },
    help: { text: fix ? literal(fix) : summary },
    helpUri: url && URL.canParse(url) ? new URL(url).href : undefined,
    defaultConfiguration: { level: LEVELS[severity] },
    properties: { tags: ["vulkan", "synchronization"] },
  };
}

function resultOf(finding: Finding, report: Report, root: string): Sarif.Result {
  // Viewers show a related location only where the message links to it.
  const links = finding.related.map(
    (related, index) => `[${literal(describeRelated(related, finding), true)}](${index + 1})`,
  );
  return {
    ruleId: finding.id,
    level: LEVELS[finding.severity],
    message: { text: [literal(`${describeCall(finding)}: ${finding.message}`), ...links].join("\n") },
    locations: [callLocation(finding, report, root)],
    relatedLocations: finding.related.map((related, index) => ({
      id: index + 1,
      ...callLocation(related, report, root),
      message: { text: literal(describeRelated(related, finding)) },
    })),
    stacks: stacksOf(finding, root),
    occurrenceCount: finding.count,
    properties: {
      pid: finding.pid,
      commandLine: finding.commandLine,
      objects: finding.objects,
      labels: finding.labels,
    },
  };
}

function notification(level: Sarif.Notification.level, text: string): Sarif.Notification {
  return { level, message: { text: literal(text) } };
}

export function toSarif(report: Report, options: SarifOptions): string {
  const { version, root } = options;
  const fingerprints = fingerprintsOf(report.findings);
  const firstOfEachRule = [...new Map(report.findings.toReversed().map((first) => [first.id, first])).values()];
  const rules = firstOfEachRule.map((first) => ruleOf(first, options)).sort((a, b) => (a.id < b.id ? -1 : 1));
  const run: Sarif.Run = {
    tool: { driver: { name: "vk-interlock", version, rules } },
    originalUriBaseIds: { [ROOT_ID]: { uri: toUri(root).replace(/\/?$/, "/") } },
    invocations: [
      {
        executionSuccessful: report.complete,
        toolExecutionNotifications: [
          ...report.reasons.map((reason) => notification("error", reason)),
          ...describeOmissions(report).map((line) => notification("note", line)),
        ],
      },
    ],
    results: report.findings.map((finding) => ({
      ...resultOf(finding, report, root),
      ruleIndex: rules.findIndex(({ id }) => id === finding.id),
      partialFingerprints: { "vkInterlockFinding/v1": fingerprints.get(finding) ?? "" },
    })),
  };
  const log: Sarif.Log = { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] };
  return printableJson(log);
}
