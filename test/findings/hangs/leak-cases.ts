/** Programs that leak, each with a correct twin. */
import {
  type Device,
  FD,
  FENCE_SYNC_FD,
  OPAQUE_FD,
  type Operand,
  type Program,
  type Setup,
  SYNC_FD,
  TEMPORARY,
} from "../../support/index.ts";

export interface LeakCase {
  id: string;
  title: string;
  message: RegExp;
  /** SwiftShader can run it with descriptors of its own. */
  native?: boolean;
  body(p: Program, faulty: boolean): void;
}

const GROWING = /^\d{2,3} descriptors from this call are still open, and their number keeps growing/;
const FRAMES = 100;
const SEMAPHORE_FD: Setup = { extensions: ["VK_KHR_external_semaphore_fd"] };

/** Exports a descriptor each frame. The faulty program ends at once, so that nothing is counted at its exit. */
function eachFrame(title: string, release: (p: Program, d: Device) => (fd: Operand) => void): LeakCase {
  return {
    id: "LEAK-descriptor",
    title,
    message: GROWING,
    native: true,
    body(p, faulty) {
      const d = p.device(SEMAPHORE_FD);
      const [semaphore, letGo] = [d.binary({ exportable: OPAQUE_FD }), release(p, d)];
      p.repeat(FRAMES, () => {
        const fd = d.semaphores.exportFd(semaphore);
        letGo(faulty ? p.duplicate(fd) : fd);
      });
      if (faulty) p.quit();
    },
  };
}

function importer(p: Program, d: Device): (fd: Operand) => void {
  const target = d.binary();
  return (fd) => p.require(d.semaphores.importFd(target, fd), "the import");
}

function outlivesDevice(id: string, noun: "Semaphore" | "Fence"): LeakCase {
  return {
    id,
    title: "alive at vkDestroyDevice",
    message: new RegExp(`^2 ${noun.toLowerCase()}s of the device were not destroyed: Vk${noun} 0x\\w+ "left", `),
    body(p, faulty) {
      const d = p.device();
      const objects = ["left", "right"].map((name) => (noun === "Fence" ? d.fence({ name }) : d.binary({ name })));
      if (!faulty) for (const object of objects) d.destroy(object);
      d.call("vkDestroyDevice");
      p.exit();
    },
  };
}

export const leakCases: LeakCase[] = [
  eachFrame("one a frame, against closing it", (p) => (fd) => p.close(fd)),
  eachFrame("one a frame, against importing it", importer),
  eachFrame("one a frame, against passing it on and importing it", (p, d) => {
    const [pipe, take] = [p.pipe(), importer(p, d)];
    return (fd) => {
      pipe.sendHandle(fd);
      p.close(fd);
      take(pipe.receiveHandle());
    };
  }),
  eachFrame("one a frame, against importing a duplicate", (p, d) => {
    const take = importer(p, d);
    return (fd) => {
      const copy = p.duplicate(fd);
      p.close(fd);
      take(copy);
    };
  }),
  {
    id: "LEAK-descriptor",
    title: "one at exit, against a file that has taken its number",
    message: /^1 descriptor from this call is still open as the process exits/,
    native: true,
    body(p, faulty) {
      const d = p.device(SEMAPHORE_FD);
      const fd = d.semaphores.exportFd(d.binary({ exportable: OPAQUE_FD }));
      if (!faulty) p.duplicateOnto(p.openFile(), fd);
    },
  },
  {
    id: "LEAK-descriptor",
    title: "a new semaphore each frame, which is kept",
    message: GROWING,
    native: true,
    body(p, faulty) {
      const d = p.device(SEMAPHORE_FD);
      p.repeat(280, () => {
        const fd = d.semaphores.exportFd(d.binary({ exportable: OPAQUE_FD }));
        if (!faulty) p.close(fd);
      });
      p.quit();
    },
  },
  {
    id: "LEAK-descriptor",
    title: "a sync descriptor each frame, reported once although the process also exits",
    message: GROWING,
    body(p, faulty) {
      const d = p.device(SEMAPHORE_FD);
      const [rendered, shown] = [d.binary({ exportable: SYNC_FD }), d.binary()];
      p.repeat(FRAMES, () => {
        d.queue.submit({ signal: [rendered] });
        const fd = d.semaphores.exportFd(rendered, SYNC_FD);
        d.semaphores.importFd(shown, faulty ? p.duplicate(fd) : fd, SYNC_FD, TEMPORARY);
        d.queue.submit({ wait: [shown] });
        d.queue.waitIdle();
      });
    },
  },
  {
    id: "LEAK-descriptor",
    title: "a fence's sync descriptor in one frame of twenty",
    message: GROWING,
    body(p, faulty) {
      const d = p.device(FD);
      const fence = d.fence({ exportable: FENCE_SYNC_FD });
      p.repeat(faulty ? 55 : 5, () =>
        p.repeat(20, (frame) => {
          d.queue.submit({ fence });
          const fd = d.fences.exportFd(fence, FENCE_SYNC_FD);
          d.queue.waitIdle();
          for (let i = faulty ? 1 : 0; i < 20; i++) p.whenEqual(frame, i, () => p.close(fd));
        }),
      );
      if (faulty) p.quit();
    },
  },
  outlivesDevice("LEAK-semaphore", "Semaphore"),
  outlivesDevice("LEAK-fence", "Fence"),
];
