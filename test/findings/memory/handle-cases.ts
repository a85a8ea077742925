/** Who closes a descriptor of memory. Each program is faulty or correct, as it is asked. */
import { type Device, MEMORY, MEMORY_FD, type Program, type Variable } from "../../support/index.ts";

export interface HandleCase {
  id: string;
  title: string;
  message: RegExp;
  body(p: Program, faulty: boolean): void;
}

const FRAMES = 100;
const GROWING = /^\d{2,3} descriptors .*still open, and their number keeps growing/;

function exportable(p: Program): [Device, Variable] {
  const d = p.device(MEMORY_FD);
  return [d, d.memory.allocate({ exportable: MEMORY.FD })];
}

export const memoryHandleCases: HandleCase[] = [
  {
    id: "LEAK-descriptor",
    title: "each frame exports the same memory",
    message: GROWING,
    body(p, faulty) {
      const [d, memory] = exportable(p);
      p.repeat(FRAMES, () => {
        const fd = d.memory.exportFd(memory);
        if (!faulty) p.close(fd);
      });
      if (faulty) p.quit();
    },
  },
  {
    id: "LEAK-descriptor",
    title: "each frame exports new memory, and frees it",
    message: GROWING,
    body(p, faulty) {
      const d = p.device(MEMORY_FD);
      p.repeat(FRAMES, () => {
        const memory = d.memory.allocate({ exportable: MEMORY.FD });
        const fd = d.memory.exportFd(memory);
        d.destroy(d.memory.importFd(faulty ? p.duplicate(fd) : fd), memory);
      });
      if (faulty) p.quit();
    },
  },
  {
    id: "LEAK-descriptor",
    title: "an exported descriptor is open at the exit",
    message: /^1 descriptor from this call is still open as the process exits/,
    body(p, faulty) {
      const [d, memory] = exportable(p);
      const fd = d.memory.exportFd(memory);
      if (!faulty) p.close(fd);
    },
  },
];

/** Each frame duplicates a dma-buf's descriptor, and its import fails. It needs the test driver. */
export const refusedCase: HandleCase = {
  id: "LEAK-refused-descriptor",
  title: "each frame a descriptor is duplicated, its import fails, and nobody closes it",
  message: GROWING,
  body(p, faulty) {
    const d = p.device(MEMORY_FD, { extensions: ["VK_EXT_external_memory_dma_buf"] });
    const unfit = p.openFile();
    p.repeat(FRAMES, () => {
      const fd = p.duplicate(unfit);
      d.memory.importFd(fd, {}, MEMORY.DMA_BUF);
      if (!faulty) p.close(fd);
    });
    if (faulty) p.quit();
  },
};
