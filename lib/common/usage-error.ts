/** Something that the user can mend. Its message names the cause and the remedy, and needs no stack. */
export class UsageError extends Error {
  override name = "UsageError";
}
