/** Writes the timeline of a made-up run into `sink`. Each step takes `pace` microseconds. */
export function timeline(sink, pace = 10) {
  let time = 0;
  let calls = 0;
  let batches = 0;
  const emit = (event) => {
    time += pace;
    event.time = time;
    sink(event);
  };
  const run = {
    process: (pid, name) => emit({ kind: "process", pid, name }),
    /** Returns what a finding would say of the call. */
    begin(name, { pid = 100, thread = pid + 1, waits = [], signals = [] } = {}) {
      const call = { call: ++calls, function: name, pid, thread };
      emit({ kind: "call", call: calls, function: name, pid, thread, waits, signals });
      return call;
    },
    end: ({ call }, result = "VK_SUCCESS") => emit({ kind: "return", call, result }),
    call(name, options = {}) {
      const call = run.begin(name, options);
      run.end(call, options.result);
      return call;
    },
    submit({
      pid = 100,
      thread = pid + 1,
      queue = 1,
      queueLabel = `queue ${queue}`,
      device = undefined,
      waits = [],
      signals = [],
    } = {}) {
      const call = run.begin("vkQueueSubmit", { pid, thread });
      emit({ kind: "batch", batch: ++batches, call: call.call, pid, queue, queueLabel, device, waits, signals });
      run.end(call);
      return Object.assign(call, { batch: batches });
    },
    finished: ({ batch }) => emit({ kind: "finished", batch }),
    fault: (id, { call }, related = []) => emit({ kind: "fault", id, call, related: related.map((one) => one.call) }),
    idle(microseconds) {
      time += microseconds;
    },
    /** A frame loop of two calls a frame, on a payload of its own. */
    frames(count, { thread } = {}) {
      for (let frame = 0; frame < count; frame++) {
        const done = point(99, calls + 1, "frames");
        const batch = run.submit({ queue: 9, thread, signals: [done] });
        const wait = run.begin("vkWaitSemaphores", { thread, waits: [done] });
        run.finished(batch);
        run.end(wait);
      }
    },
  };
  run.process(100, "/home/game/bin/game");
  run.process(200, "/home/game/bin/compositor");
  return run;
}

export function point(payload, step, label = `T${payload}`) {
  return { payload, step, label, timeline: true };
}
