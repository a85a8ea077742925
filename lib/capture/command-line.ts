function quoted(word: string): string {
  // Unicode's classes take a millisecond to compile, which most command lines can do without.
  const others = word.replace(/[\w@%+=:,./-]/g, "");
  return word !== "" && (others === "" || /^[\p{L}\p{N}]+$/u.test(others))
    ? word
    : `'${word.replaceAll("'", "'\\''")}'`;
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
