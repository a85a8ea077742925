/**
 * Puts the turns at a keyed mutex in order. Each acquire or release has as its `provider` the one before it.
 *
 * A submission blocks on the host until it has its mutex, so it often begins before the release that lets it in. The
 * order of the calls is then not that of the turns. An acquire takes its turn when the mutex is free with its key, or
 * else when its call returns: somebody out of our sight has then released it. Until then it waits, with all that its
 * call does to the mutex afterwards.
 */
import type { Call } from "./call.ts";
import { outdateClocks, outdateProvisionalClocks } from "./clock.ts";
import type { KeyedMutex, MemoryHolder } from "./objects.ts";
import type { Operation } from "./work.ts";

function mutexOf({ object }: Operation): KeyedMutex {
  return (object as MemoryHolder).mutex as KeyedMutex;
}

/** Whether an acquire has yet to get its mutex. */
export function isWaiting(lock: Operation): boolean {
  return mutexOf(lock).waiting.includes(lock);
}

/** The release whose batch has to end before that of an acquire can start. */
export function releaseBefore(lock: Operation): Operation | undefined {
  return lock.provider?.kind === "unlock" && !isWaiting(lock) ? lock.provider : undefined;
}

/** A new mutex is free with key 0. */
function opensTo({ last }: KeyedMutex, { kind, value }: Operation): boolean {
  return kind === "unlock" || (last === undefined ? value === 0 : last.kind === "unlock" && last.value === value);
}

function takeTurn(mutex: KeyedMutex, turn: Operation): void {
  turn.provider = mutex.last;
  mutex.last = turn;
}

function stopWaiting(mutex: KeyedMutex, turn: Operation): void {
  mutex.waiting = mutex.waiting.filter((each) => each !== turn);
  takeTurn(mutex, turn);
  outdateProvisionalClocks();
}

function firstWaitingOf({ waiting }: KeyedMutex, call: Call): Operation | undefined {
  return waiting.find(({ batch }) => batch.call === call);
}

function admitWaiting(mutex: KeyedMutex): void {
  // The batches of a process that has gone count as finished.
  const mayGo = (turn: Operation): boolean =>
    !turn.batch.finished && turn === firstWaitingOf(mutex, turn.batch.call) && opensTo(mutex, turn);
  for (let turn = mutex.waiting.find(mayGo); turn !== undefined; turn = mutex.waiting.find(mayGo)) {
    stopWaiting(mutex, turn);
    mutex.presumed.add(turn);
  }
  // For the explanation of a hang or a timeout.
  for (const turn of mutex.waiting) if (!turn.batch.finished) turn.provider = mutex.last;
}

/** The last turn was only presumed, and has not been had after all. */
function revoke(mutex: KeyedMutex, last: Operation): void {
  mutex.presumed.delete(last);
  mutex.last = last.provider;
  mutex.waiting.unshift(last);
  outdateClocks();
}

/** Of two calls that wanted the same key, the mutex may have gone to the one that began later. */
function revokeRival(mutex: KeyedMutex, winner: Call): void {
  const { last } = mutex;
  if (last?.kind === "lock" && last.batch.call !== winner && mutex.presumed.has(last)) revoke(mutex, last);
}

/** The call has returned, and so it has had its turns. */
function confirm(mutex: KeyedMutex, call: Call): void {
  for (let turn = firstWaitingOf(mutex, call); turn !== undefined; turn = firstWaitingOf(mutex, call)) {
    revokeRival(mutex, call);
    stopWaiting(mutex, turn);
    admitWaiting(mutex);
  }
  for (const turn of mutex.presumed) if (turn.batch.call === call) mutex.presumed.delete(turn);
}

/** With `blocks`, the operation's call has yet to get the mutex. Without, it has got it already. */
export function addTurn(turn: Operation, blocks: boolean): void {
  const mutex = mutexOf(turn);
  const { call } = turn.batch;
  if (!blocks || (firstWaitingOf(mutex, call) === undefined && opensTo(mutex, turn))) {
    if (turn.kind === "lock") revokeRival(mutex, call);
    takeTurn(mutex, turn);
    if (blocks) mutex.presumed.add(turn);
  } else mutex.waiting.push(turn);
  admitWaiting(mutex);
  if (!blocks) return;
  const { settle } = call;
  call.settle = (succeeded) => {
    settle?.(succeeded);
    if (succeeded) confirm(mutex, call);
  };
}

/** The operation's call has failed, so those that were presumed to follow it are still blocked. */
export function withdrawTurn(turn: Operation): void {
  const mutex = mutexOf(turn);
  while (mutex.presumed.has(turn) && mutex.last !== undefined && mutex.presumed.has(mutex.last))
    revoke(mutex, mutex.last);
  mutex.presumed.delete(turn);
  if (isWaiting(turn)) mutex.waiting = mutex.waiting.filter((each) => each !== turn);
  else if (mutex.last === turn) mutex.last = turn.provider;
  else {
    let next = mutex.last;
    while (next !== undefined && next.provider !== turn) next = next.provider;
    if (next !== undefined) next.provider = turn.provider;
  }
  admitWaiting(mutex);
}
