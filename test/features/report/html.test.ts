import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { HtmlReport } from "../../../lib/report/html/index.ts";
import { printable } from "../../../lib/report/printable.ts";
import { launchChromium } from "./browser.ts";
import { finding, findingNamed, HOSTILE, report } from "./samples.ts";
import { scratch } from "./scratch.ts";
import { backwardSignal, deadlock, fault } from "./stories.ts";
import { point, timeline } from "./timelines.ts";

vi.setConfig({ testTimeout: 120_000, hookTimeout: 120_000 });

const browser = await launchChromium();
const page = await browser.newPage();
afterAll(() => browser.close());

function render(story, overrides) {
  const collector = new HtmlReport();
  const findings = [story(timeline(collector.event))].flat();
  return collector.render(report(findings, overrides));
}

/** Opens the page from a file, and fails if it asks for anything else or makes the browser complain. */
async function show(text) {
  const path = join(scratch(), "report.html");
  writeFileSync(path, text);
  const requests = [];
  const complaints = [];
  page.on("request", (request) => requests.push(request.url()));
  page.on("console", (message) => complaints.push(message.text()));
  onTestFinished(() => page.removeAllListeners());
  await page.goto(pathToFileURL(path).href);
  expect({ requests, complaints }).toEqual({ requests: [pathToFileURL(path).href], complaints: [] });
}

const texts = (selector) => page.locator(selector).allTextContents();

/** Each arrow as the lines that its two ends touch on the screen, such as `4 signals > 6 waits`. */
function arrows(selector = ".arrow") {
  return page.$$eval(selector, (groups) =>
    groups.map((group) => {
      const shaft = group.querySelector(".shaft");
      const ends = [0, shaft.getTotalLength()].map((length) => {
        const { x, y } = shaft.getPointAtLength(length).matrixTransform(shaft.getScreenCTM());
        const line = [...document.querySelectorAll(".sync")].find((candidate) => {
          const box = candidate.getBoundingClientRect();
          return box.top < y && y < box.bottom && box.left - 16 < x && x < box.right + 16;
        });
        return `${line?.closest(".card").dataset.call} ${line?.querySelector("i").textContent}`;
      });
      return ends.join(" > ");
    }),
  );
}

test("a fault between two processes has lanes, arrows from signal to wait, and its calls marked", async () => {
  await show(render(backwardSignal));
  expect(await texts("h1")).toEqual(["1 error in 40 calls of 2 processes"]);
  expect(await texts(".process b")).toEqual(["game", "compositor"]);
  expect(await texts(".lane")).toEqual(["thread 101", "queue 1", "queue 9", "thread 201", 'queue "composite"']);
  expect(await arrows(".arrow.main")).toEqual(["3 signals > 4 waits", "4 signals > 5 waits", "4 signals > 6 waits"]);
  expect(await texts(".card.fault .culprit")).toEqual(['signals"frame"= 3']);
  expect(await texts(".card.related .title")).toEqual(["1vkGetSemaphoreFdKHR", "2vkQueueSubmit"]);
  expect(await page.getAttribute("h2 a", "href")).toBe(finding().url);
  const cut = await page.$$eval(".card, figure", (all) =>
    all.filter((one) => one.scrollHeight > one.clientHeight + 1 || one.scrollWidth > one.clientWidth + 1),
  );
  expect(cut).toEqual([]);
});

test("a deadlock shows its cycle, and the calls that never returned, however long the rest ran on", async () => {
  await show(render((run) => deadlock(run, 10_000)));
  expect(await arrows(".arrow.broken")).toEqual([
    "20002 signals > 20001 waits",
    "20001 signals > 20002 waits",
    "20001 signals > 20004 waits",
  ]);
  expect(await texts(".stuck.fault")).toEqual(["never returnedblocked 5.6 s or more"]);
  expect(await texts(".stuck.context")).toHaveLength(1);
});

test("a wait that nothing signals says so, beside the highest signal there was", async () => {
  await show(
    render((run) => {
      run.call("vkSignalSemaphore", { signals: [point(1, 4)] });
      run.frames(10);
      return fault(run, run.begin("vkWaitSemaphores", { waits: [point(1, 5)] }), [], { id: "HANG-x" });
    }),
  );
  expect(await texts(".card.fault .sync")).toEqual(["waitsT1≥ 5no signal"]);
  expect(await texts('[data-call="1"] .sync')).toEqual(["signalsT1= 4"]);
});

test("a signal that comes long after its wait and the finding is drawn too", async () => {
  await show(
    render((run) => {
      const found = fault(run, run.submit({ waits: [point(1, 1)] }), []);
      run.frames(100);
      run.submit({ pid: 200, queue: 2, signals: [point(1, 1)] });
      return found;
    }),
  );
  expect(await arrows(".arrow.main")).toEqual(["202 signals > 1 waits"]);
  expect(await texts(".sync em")).toEqual([]);
});

test("a million calls give a small page that still has the related call from long before", async () => {
  const text = render((run) => backwardSignal(run, 250_000));
  expect(text.length).toBeLessThan(30_000);
  await show(text);
  expect(await texts(".when.related")).toEqual(["Call 500,001−15 s", "Call 1,000,004−50 µs"]);
  expect(await texts(".skip")).toEqual(["500,001 calls not shown"]);
});

test("every finding has a picture, also those past the number whose surroundings are kept", async () => {
  await show(render((run) => Array.from({ length: 40 }, () => fault(run, run.submit(), []))));
  expect(await page.locator(".card.fault").count()).toBe(40);
  await page.click("nav a:last-child");
  expect(await page.locator("article:target .card").allTextContents()).toEqual([
    expect.stringContaining("vkQueueSubmit"),
  ]);
});

test("the application's names stay text", async () => {
  const name = `"'></title></div></foreignObject></svg>${HOSTILE}`;
  const story = (text) => (run) => {
    const points = [point(1, 1, text)];
    const call = run.submit({ queueLabel: text, waits: points, signals: points });
    return [1, 2].map(() => fault(run, call, [], { ...findingNamed(text), ...call, url: "javascript:alert(1)" }));
  };
  const shape = async (text) => {
    const processes = [{ pid: 100, name: text, calls: 1 }];
    await show(render(story(text), { processes, complete: false, reasons: [text] }));
    return page.$$eval("*", (all) => all.map((one) => `${one.tagName} ${one.getAttributeNames()}`));
  };
  const plain = await shape("plain");
  expect(await shape(name)).toEqual(plain);
  expect(await texts(".message, aside li, .sync span")).toEqual(Array(7).fill(printable(name)));
  expect(await page.locator("h2 a").count()).toBe(0);
});

const cutOff = (selector) =>
  page.$$eval(selector, (all) => all.filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => one.tagName));

/** Each of `queues` queues, which alternate between two devices, waits for the one before. */
const relay = (queues) => (run) => {
  const link = (i) => point(i, 1, `VkSemaphore 0x561bf7${i}a5440`);
  const calls = Array.from({ length: queues }, (_, i) =>
    run.submit({
      queue: i + 1,
      queueLabel: `VkQueue 0x561bf76dd90${i}`,
      device: i % 2 ? 'VkDevice 0x561bf7001000 "encoder"' : "VkDevice 0x561bf7002000",
      waits: [link(i)],
      signals: [link(i + 1)],
    }),
  );
  const related = calls.slice(0, -1).map((call) => ({ ...call, message: "came first" }));
  return fault(run, calls.at(-1), related);
};

test("handles keep the digits that tell them apart, and so do objects of one name", async () => {
  await show(render(relay(4)));
  expect(await texts(".sync.wait code")).toEqual(["…0a5440", "…1a5440", "…2a5440", "…3a5440"]);
  const outside = await page.$$eval(".sync code", (all) =>
    all.filter((one) => one.getBoundingClientRect().right > one.closest(".card").getBoundingClientRect().right),
  );
  expect(outside).toEqual([]);

  const labels = ['VkFence 0x561bf7001230 "frame"', 'VkFence 0x561bf7004560 "frame"', 'VkFence 0x561bf7007890 "copy"'];
  await show(render((run) => fault(run, run.submit({ signals: labels.map((label, i) => point(i, 1, label)) }), [])));
  expect(await texts(".sync")).toEqual(['signals"frame"…1230= 1', 'signals"frame"…4560= 1', 'signals"copy"= 1']);
});

test("the queues of a device stand together, under its name", async () => {
  await show(render(relay(4)));
  const groups = await page.$$eval(".device", (devices) =>
    devices.map((device) => {
      const { left, right } = device.getBoundingClientRect();
      const under = [...document.querySelectorAll(".lane p")].filter((head) => {
        const box = head.getBoundingClientRect();
        return left <= box.left && box.right <= right;
      });
      return [device, ...under].map((one) => one.textContent);
    }),
  );
  expect(groups).toEqual([
    ["VkDevice…2000", "VkQueue…d900", "VkQueue…d902"],
    ['device "encoder"', "VkQueue…d901", "VkQueue…d903"],
  ]);
});

test("nothing scrolls sideways in a window of 1200 px, until the reader asks for a picture's full size", async () => {
  const size = page.viewportSize();
  onTestFinished(() => page.setViewportSize(size));
  // A scroll bar takes the rest.
  await page.setViewportSize({ width: 1183, height: 800 });
  for (const story of [backwardSignal, deadlock, relay(4), relay(9)]) {
    await show(render(story));
    expect(await cutOff("html, article, figure")).toEqual([]);
  }
  await page.check("figure input");
  expect(await cutOff("html, article, figure")).toEqual(["FIGURE"]);
});

test("the page's policy lets no script run", async () => {
  const path = join(scratch(), "report.html");
  writeFileSync(path, render(() => []).replace("</body>", "<script>document.title = 'ran'</script>"));
  await page.goto(pathToFileURL(path).href);
  expect(await page.title()).toBe("vk-interlock: no findings in 40 calls of 2 processes");
});

test("the page follows the reader's colour scheme", async () => {
  await show(render(backwardSignal));
  const brightness = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    const style = await page.$eval("body", (body) => {
      const { color, backgroundColor } = getComputedStyle(body);
      return [color, backgroundColor];
    });
    return style.map((colour) => (Number(/\d+/.exec(colour)[0]) > 128 ? "bright" : "dark"));
  };
  expect(await brightness("dark")).toEqual(["bright", "dark"]);
  expect(await brightness("light")).toEqual(["dark", "bright"]);
});
