/** A case is a faulty program and its correct twin, both written by one function. */
import type { Body, Device, Program, Setup } from "../../support/index.ts";

export interface Case {
  id: string;
  location: string;
  /** Tells several cases of one rule apart. */
  note?: string;
  /** What else the faulty program cannot help breaking, each as `ID at location`. */
  also: readonly string[];
  /** With `listen`, the first instance has a debug messenger. */
  faulty(p: Program, listen: boolean): void;
  correct: Body;
}

export interface Twin {
  p: Program;
  d: Device;
  faulty: boolean;
  pick<T>(faulty: T, correct: T): T;
  /** A device like `d` on another instance, but with no feature left out. */
  peer(...more: Setup[]): Device;
}

/** The fault must be in the last call: the faulty program ends there, as nothing after it is defined. */
export type Writer = (twin: Twin) => unknown;

export interface Options extends Setup {
  /** Features and extensions that only the faulty program leaves out. */
  lacking?: readonly string[];
  /** The set-up that only the faulty program adds. */
  spoiled?: Setup;
  note?: string;
  also?: readonly string[];
  /** The messenger skips no call, because an earlier call that is reported has to take effect. */
  unskipped?: boolean;
}

export function twinOf(p: Program, faulty: boolean, setups: readonly Setup[], own: readonly Setup[] = []): Twin {
  return {
    p,
    d: p.device(...setups, ...own),
    faulty,
    pick: (bad, good) => (faulty ? bad : good),
    peer: (...more) => p.device(...setups, ...more),
  };
}

function fullId(id: string): string {
  return /^(INTERLOCK|HANG|LEAK)-/.test(id) ? id : `VUID-${id}`;
}

/** Returns the function that makes a case on a device with `setups`. Ids are written without `VUID-`. */
export function casesWith(...setups: Setup[]) {
  return (id: string, location: string, write: Writer, options: Options = {}): Case => {
    const { lacking, spoiled, note, also = [], unskipped, ...setup } = options;
    return {
      id: fullId(id),
      location,
      note,
      also: also.map(fullId),
      faulty(p, listen) {
        const twin = twinOf(p, true, [...setups, setup], [{ without: lacking, ...spoiled }]);
        if (listen) twin.d.instance.messenger({ skip: !unskipped, severities: EVERY_SEVERITY });
        write(twin);
        p.quit();
      },
      correct: (p) => void write(twinOf(p, false, [...setups, setup])),
    };
  };
}

const EVERY_SEVERITY = 0x1111;
