/** Parts of programs that describe another API through vk_interlock.h. */
import { type Device, OPAQUE_FD, type Operand, type Program } from "../../support/index.ts";
import { BINARY, openSync, TIMELINE } from "../../support/script/other-api.ts";

/** One semaphore, as Vulkan and the other API have it. */
export interface Pair {
  ours: Operand;
  theirs: Operand;
}

export function pair(p: Program, d: Device, name: string, kind = TIMELINE): Pair {
  const options = { name, exportable: OPAQUE_FD };
  const ours = kind === BINARY ? d.binary(options) : d.timeline(0, options);
  const fd = d.semaphores.exportFd(ours);
  const theirs = openSync(p, fd, kind, name);
  p.close(fd);
  return { ours, theirs };
}
