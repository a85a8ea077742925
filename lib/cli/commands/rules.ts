import { messageIdNumber } from "../../report/message-id.ts";
import { catalog } from "../../rules/catalog.ts";
import { writeLine } from "../../session/log.ts";
import { findRule } from "../../session/rule-ids.ts";

export function listRules({ json }: { json?: boolean }): void {
  if (json) {
    writeLine(1, JSON.stringify(catalog, null, 2));
    return;
  }
  const rows = catalog.map(({ id, status, summary, reason }) => `${status.padEnd(12)} ${id}  ${reason ?? summary}`);
  const checked = catalog.filter(({ status }) => status === "checked").length;
  writeLine(
    1,
    `${rows.join("\n")}\n\n${checked} rules are checked, and ${catalog.length - checked} cannot be observed.`,
  );
}

export function explainRule(word: string): void {
  const { id, summary, status, reason, severity, fix, url } = findRule(word, catalog);
  const fields = {
    Status: reason === undefined ? status : `${status}. ${reason}`,
    Severity: severity,
    MessageID: `0x${messageIdNumber(id).toString(16)}`,
    Fix: fix,
    Rule: url,
  };
  const rows = Object.entries(fields).flatMap(([name, text]) => (text ? `  ${`${name}:`.padEnd(11)}${text}` : []));
  writeLine(1, [id, ...(summary ? [`  ${summary}`] : []), ...rows].join("\n"));
}
