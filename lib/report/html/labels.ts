/** Shortens the objects' labels of one picture. Handles are addresses, which differ in their last digits. */

const LABEL = /^(\w+) 0x([\da-f]+)(?: (".*"))?$/s;
const LEAST_DIGITS = 4;

export interface ShortLabel {
  /** The debug name, or else the type. It may be cut to fit. */
  text: string;
  /** What tells the object from the others. It is never cut. Missing if the name is enough. */
  digits?: string;
}

export class Labels {
  readonly #objects: { type: string | undefined; handle: string; name: string | undefined }[];

  /** Takes all the labels that the picture shows, such as `VkSemaphore 0x2a "frame"`. */
  constructor(labels: Iterable<string>) {
    this.#objects = [...new Set(labels)].flatMap((label) => {
      const [, type, handle, name] = LABEL.exec(label) ?? [];
      return handle === undefined ? [] : { type, handle, name };
    });
  }

  short(label: string): ShortLabel {
    const [, type, handle, name] = LABEL.exec(label) ?? [];
    if (type === undefined || handle === undefined) return { text: label };
    const rivals = this.#objects.filter((other) => other.handle !== handle && other.name === name);
    if (name !== undefined && rivals.length === 0) return { text: name };
    // A fence and the semaphore that it is imported into often have one name. Their types say more than their digits.
    if (name !== undefined && rivals.every((other) => other.type !== type)) return { text: name, digits: type };
    let length = LEAST_DIGITS;
    while (length < handle.length && rivals.some((other) => other.handle.endsWith(handle.slice(-length)))) length++;
    return { text: name ?? type, digits: length < handle.length ? `…${handle.slice(-length)}` : `0x${handle}` };
  }
}
