/** Memory that can be shared. One allocation stands behind all its handles, in whichever process and API. */
import type { Call, Evidence } from "./call.ts";
import { KeyedMutex, type MemoryHolder } from "./objects.ts";
import type { Origin } from "./origins.ts";

/** Of an allocation's exports and imports, only the first and the latest few are kept as evidence. */
const MAX_REMEMBERED = 16;

export class MemoryExport implements Origin {
  readonly call: Call;
  readonly object: MemoryHolder;
  readonly allocation: Allocation;
  readonly evidence: Evidence;
  /** Whether an import that we saw has taken it. */
  imported = false;

  constructor(object: MemoryHolder, allocation: Allocation, evidence: Evidence) {
    this.call = evidence.call;
    this.object = object;
    this.allocation = allocation;
    this.evidence = evidence;
  }
}

export interface MemoryImport {
  readonly object: MemoryHolder;
  readonly evidence: Evidence;
  /** Undefined if the exporter is out of our sight. */
  readonly origin: MemoryExport | undefined;
}

function remember<Entry>(entries: Entry[], entry: Entry): void {
  if (entries.push(entry) > MAX_REMEMBERED) entries.splice(1, 1);
}

export class Allocation {
  readonly exports: MemoryExport[] = [];
  readonly imports: MemoryImport[] = [];
  /** For those holders whose handle type has one. */
  readonly mutex = new KeyedMutex();
  /** The exports that no import in our sight has taken. */
  strayExports = 0;
  /** A sign that a party out of our sight holds it, or orders the work on it: a foreign import, or a dma-buf. */
  outsider: Evidence | undefined = undefined;

  addExport(exported: MemoryExport): void {
    remember(this.exports, exported);
    this.strayExports++;
    exported.call.process.census.exported(exported.call, exported.object, this);
  }

  addImport(imported: MemoryImport): void {
    const { origin, evidence } = imported;
    remember(this.imports, imported);
    evidence.call.process.census.imported(evidence.call, imported.object, this, origin !== undefined);
    if (origin === undefined) this.outsider ??= evidence;
    else this.accountFor(origin);
  }

  /** The export has not gone to a party out of our sight. */
  accountFor(exported: MemoryExport): void {
    if (!exported.imported) this.strayExports--;
    exported.imported = true;
  }
}
