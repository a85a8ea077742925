/** The commands of apps/saboteur.cpp. Programs that are started on a `Stage` have them. */
import type { Operand, Program, Variable } from "../../support/index.ts";

function call(p: Program, name: string, ...operands: Operand[]): Variable {
  return p.assembler.emit("call", [p.assembler.text(name), 0, 0, ...operands]);
}

export const awaitFile = (p: Program, path: string) => call(p, "awaitFile", p.assembler.text(path));

/** Shows `name`, and waits until the test has called `stage.release(name)`. */
export function hold(p: Program, name: string): void {
  p.show(name, p.processId());
  awaitFile(p, `${name}.gate`);
}

export const awaitFullRing = (p: Program) => call(p, "awaitFullRing");

/** The position of the next frame. */
export const ringHead = (p: Program) => call(p, "ringHead");

export const pokeRing = (p: Program, position: Operand, word: number) => call(p, "pokeRing", position, word);

export const fillSharedMemory = (p: Program, byte: number) => call(p, "fillSharedMemory", byte);

/** Closes the descriptors that the program does not know, and gives their numbers to idle sockets. */
export const replaceDescriptors = (p: Program) => call(p, "replaceDescriptors");

/** How many of those sockets have since been written to, shut down or closed. */
export const disturbedDescriptors = (p: Program) => call(p, "disturbedDescriptors");

/** An array on the heap, of `count` copies of the `size` bytes at `element`. */
export const repeated = (p: Program, element: Operand, size: number, count: number) =>
  call(p, "repeated", element, size, count);
