/** The part of a program that is not Vulkan: values, control flow, threads, processes and OS handles. */
import { needLinux } from "../needs/need.ts";
import { type Address, Assembler, type Operand, type Variable } from "./assembler.ts";

export type Block = () => void;

/** A one-way pipe. Threads, forked children and spawned children can all use it. */
export interface Pipe {
  /** With no value, it serves as a barrier. */
  send(value?: Operand): void;
  receive(): Variable;
  sendHandle(handle: Operand): void;
  receiveHandle(): Variable;
}

export interface ChildProcess {
  /** The exit status, or 128 plus the number of the fatal signal. */
  wait(): Variable;
}

/** Methods only append to the script. Their results are `Variable`s, which have values once the program runs. */
export class Script {
  readonly assembler = new Assembler();
  /** Seconds after which each process ends itself. */
  private readonly lifetime: number;
  private cleanUps: Block[] = [];

  constructor(lifetime: number) {
    this.lifetime = lifetime;
  }

  /** Appends the life of one process: `body`, then what was deferred, last first. */
  process(body: Block): void {
    const outer = this.cleanUps;
    this.cleanUps = [];
    this.assembler.emit("begin", [this.lifetime]);
    body();
    for (let next = this.cleanUps.pop(); next; next = this.cleanUps.pop()) next();
    this.cleanUps = outer;
  }

  /** Runs `cleanUp` at the end of the current process's block. */
  defer(cleanUp: Block): void {
    this.cleanUps.push(cleanUp);
  }

  /** Reports a value to the test, which finds it in `outcome.values[name]`. */
  show(name: string, value: Operand = 0): void {
    this.assembler.emit("show", [this.assembler.text(name), value]);
  }

  /** Unless `status` is 0, ends the program and fails the test, because `what` failed. */
  require(status: Operand, what: string): void {
    this.assembler.emit("require", [status, this.assembler.text(what)]);
  }

  add(a: Operand, b: Operand): Variable {
    return this.assembler.emit("add", [a, b]);
  }

  multiply(a: Operand, b: Operand): Variable {
    return this.assembler.emit("multiply", [a, b]);
  }

  variable(value: Operand = 0): Variable {
    return this.add(value, 0);
  }

  set(variable: Variable, value: Operand): void {
    this.assembler.store(variable.address, value);
  }

  /** The number in the `size` bytes that `pointer` points to. */
  load(pointer: Operand, size: 4 | 8): Variable {
    return this.assembler.emit("load", [pointer, size]);
  }

  memory(size: number): Address {
    return this.assembler.allocate(size);
  }

  /** A pointer to `bytes`, directly followed by an unreadable page. */
  beforeGuardPage(bytes: Uint8Array): Variable {
    return this.assembler.emit("guard", [this.assembler.bytes(bytes), bytes.length]);
  }

  /** `i` counts from 0. */
  repeat(count: Operand, body: (i: Variable) => void): void {
    this.assembler.emit("repeat", [count], body);
  }

  /** Runs `body` again until what it returns equals `expected`. */
  until(expected: Operand, body: () => Operand): void {
    const latest = this.variable();
    this.assembler.emit("until", [latest, expected], () => this.set(latest, body()));
  }

  whenEqual(a: Operand, b: Operand, body: Block): void {
    this.assembler.emit("when", [a, b], body);
  }

  sleep(milliseconds: number): void {
    this.assembler.emit("sleep", [milliseconds]);
  }

  thread(body: Block): { join(): void } {
    const thread = this.assembler.emit("thread", [], body);
    return { join: () => void this.assembler.emit("join", [thread]) };
  }

  threadId(): Variable {
    return this.assembler.emit("threadId");
  }

  processId(): Variable {
    return this.assembler.emit("processId");
  }

  /** A normal `exit()`, but with nothing destroyed. */
  exit(status = 0): void {
    this.assembler.emit("exit", [status]);
  }

  /** `_Exit()`: no exit handler runs. */
  quit(status = 0): void {
    this.assembler.emit("quit", [status]);
  }

  abort(): void {
    this.assembler.emit("abort");
  }

  kill(): void {
    this.assembler.emit("kill");
  }

  /** POSIX only. */
  fork(body: Block): ChildProcess {
    needLinux();
    return this.child(this.assembler.emit("fork", [], () => this.process(body)));
  }

  /** Runs `body` in a new process. It gets the values of the variables that it reads; handles need `inherit()` too. */
  spawn(body: Block): ChildProcess {
    return this.child(this.assembler.emitWithCaptures("spawn", () => this.process(body)));
  }

  /** Runs another script in a new process. */
  launch(script: string, eventFile: string): ChildProcess {
    return this.child(this.assembler.emit("launch", [this.assembler.text(script), this.assembler.text(eventFile)]));
  }

  /** Like `spawn()`, but in place of this process. POSIX only. */
  exec(body: Block): void {
    needLinux();
    this.assembler.emitWithCaptures("exec", () => this.process(body));
  }

  pipe(): Pipe {
    const { assembler } = this;
    const writing = assembler.variable();
    const reading = assembler.emit("pipe", [writing.address]);
    return {
      send: (value = 0) => void assembler.emit("send", [writing, value]),
      receive: () => assembler.emit("receive", [reading]),
      sendHandle: (handle) => void assembler.emit("sendHandle", [writing, handle]),
      receiveHandle: () => assembler.emit("receiveHandle", [reading]),
    };
  }

  /** Waits for 8 bytes on standard input, which the option `input` leaves open. POSIX only. */
  awaitInput(): Variable {
    needLinux();
    return this.assembler.emit("receive", [0]);
  }

  duplicate(handle: Operand): Variable {
    return this.assembler.emit("duplicate", [handle]);
  }

  /** Closes `target`, and gives its number to a duplicate of `handle`. */
  duplicateOnto(handle: Operand, target: Operand): void {
    this.assembler.emit("duplicateOnto", [handle, target]);
  }

  inherit(handle: Operand): void {
    this.assembler.emit("inherit", [handle]);
  }

  close(handle: Operand): void {
    this.assembler.emit("close", [handle]);
  }

  /** Closes an exported NT handle. On Linux the emulation's stand-ins need no closing, and this does nothing. */
  closeNtHandle(handle: Operand): void {
    this.assembler.emit("closeNtHandle", [handle]);
  }

  /** Likewise for `inherit()`. */
  inheritNtHandle(handle: Operand): void {
    this.assembler.emit("inheritNtHandle", [handle]);
  }

  /** The events that `poll` gives for a descriptor: 1 if it is readable, and 0 if the time ran out. */
  poll(handle: Operand, milliseconds = 0): Variable {
    return this.assembler.emit("poll", [handle, milliseconds]);
  }

  /** The handle of an ordinary file. */
  openFile(): Variable {
    return this.assembler.emit("openFile");
  }

  /** An eventfd, or on Windows an event. */
  openEvent(): Variable {
    return this.assembler.emit("openEvent");
  }

  private child(process: Variable): ChildProcess {
    return { wait: () => this.assembler.emit("wait", [process]) };
  }
}
