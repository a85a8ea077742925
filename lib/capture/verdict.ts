/** Writes what the layer is to tell the application about a call. native/layer/verdict.cpp reads it. */

export interface VerdictMessage {
  /** A VkDebugUtilsMessageSeverityFlagBitsEXT. */
  severity: number;
  number: number;
  actions: number;
  id: string;
  text: string;
  objects: readonly { type: number; handle: bigint; name: string }[];
  labels: readonly string[];
}

export const Action = { debugOutput: 1, break: 2, fail: 4, late: 8 } as const;

/** The room in a slot. */
export const VERDICT_BYTES = 32 * 1024 - 8;

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes;
}

function text(value: string): Buffer[] {
  const bytes = Buffer.from(value);
  return [word(bytes.length), bytes];
}

/** A verdict is its messages, one after another. */
export function encodeMessage(message: VerdictMessage): Buffer {
  return Buffer.concat([
    ...[message.severity, message.number, message.actions].map(word),
    ...text(message.id),
    ...text(message.text),
    word(message.objects.length),
    ...message.objects.flatMap(({ type, handle, name }) => [
      ...[type, Number(handle & 0xffffffffn), Number(handle >> 32n)].map(word),
      ...text(name),
    ]),
    word(message.labels.length),
    ...message.labels.flatMap(text),
  ]);
}
