import type { Finding, Report } from "../../../lib/report/finding.ts";

export const BACKWARD = "VUID-VkSubmitInfo-pSignalSemaphores-03242";

/** A name with something for every format to trip over. */
export const HOSTILE =
  "a\u001b[31m\u009b\n::error::x\r##[error]y \u202e\u2028\0\ud800\uffff </script><img src=x onerror=alert(1)> ]]> &amp; {0} [z](1) %0A é😀";

/** Anything that a terminal would obey, other than the newline. */
export const ACTIVE = /(?!\n)[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]|^\s*::|##\[/mu;

export function site(name: string, file: string, line: number) {
  return { module: "/home/game/bin/game", offset: `0x${(line * 16).toString(16)}`, function: name, file, line };
}

export function finding(overrides: Partial<Finding> = {}): Finding {
  return {
    id: BACKWARD,
    severity: "error",
    function: "vkQueueSubmit",
    location: "pSubmits[1].pSignalSemaphores[0]",
    message: 'VkSemaphore 0x2a "frame" is signalled with 3, but its value is already 4.',
    objects: [{ type: "VkSemaphore", handle: "0x2a", name: "frame" }],
    pid: 100,
    thread: 101,
    call: 17,
    count: 1,
    site: site("Renderer::Submit", "/home/game/src/render.cpp", 42),
    related: [
      {
        function: "vkSignalSemaphore",
        message: "signalled it with 4",
        pid: 200,
        thread: 201,
        call: 12,
        site: site("Present", "/home/game/src/compositor.cpp", 7),
      },
    ],
    fix: "Signal a higher value each time.",
    url: `https://docs.vulkan.org/spec/latest/chapters/cmdbuffers.html#${BACKWARD}`,
    ...overrides,
  };
}

/** A finding in which every field that the application controls is `text`. */
export function findingNamed(text: string): Finding {
  const frame = { module: text, offset: "0x1", function: text, file: text, line: 1 };
  return finding({
    message: text,
    objects: [{ type: "VkSemaphore", handle: "0x2a", name: text }],
    labels: [text],
    site: frame,
    stack: [frame, frame],
    related: [{ function: "vkSignalSemaphore", message: text, pid: 200, thread: 201, call: 12, site: frame }],
  });
}

export function report(findings: Finding[], overrides: Partial<Report> = {}): Report {
  const processes = [
    { pid: 100, name: "/home/game/bin/game", calls: 30 },
    { pid: 200, name: "/home/game/bin/compositor", calls: 10 },
  ];
  return { version: 1, complete: true, reasons: [], processes, findings, ...overrides };
}
