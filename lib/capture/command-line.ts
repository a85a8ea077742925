function quoted(word: string): string {
  return /^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The text of a `commandLine` note, as one would type it. Undefined if the system did not tell. */
export function commandLineOf(bytes: Uint8Array | null | undefined): string | undefined {
  const text = new TextDecoder().decode(bytes ?? undefined);
  if (!text.includes("\0")) return text || undefined;
  // A program that sets its own title pads it with zero bytes.
  const words = text.split("\0");
  while (words.at(-1) === "") words.pop();
  return words.map(quoted).join(" ") || undefined;
}
