import type { Call, Evidence } from "../../core/call.ts";
import { Resource } from "../../core/objects.ts";
import { type Batch, Lane } from "../../core/work.ts";
import type { U64 } from "../../generated/types.ts";
import type { Device } from "./device.ts";

/**
 * One present of one image. Later work on its queue does not show that the presentation engine is done with the
 * semaphores that it waited on: only getting the image back does, or a present fence, or an idle queue.
 */
export class Presentation {
  readonly swapchain: Swapchain;
  readonly image: number;
  readonly batch: Batch;
  readonly number: number;
  /** It has a present fence, so the end of its batch is the end of its waits. */
  fenced = false;
  presentId: U64 = 0;

  constructor(swapchain: Swapchain, image: number, batch: Batch) {
    this.swapchain = swapchain;
    this.image = image;
    this.batch = batch;
    this.number = ++swapchain.presents;
  }

  get released(): boolean {
    const { swapchain, batch } = this;
    if (this.number <= swapchain.releasedPresents || swapchain.retiredBy || swapchain.device.lost) return true;
    return batch.position < batch.lane.idleUpTo || (this.fenced && batch.finished);
  }
}

export class Image {
  readonly lane: Lane = Object.assign(new Lane(), { queue: undefined, missingStages: 0 });
  /** The acquire through which the application holds it. */
  acquiredBy: Call | undefined = undefined;
  lastPresent: Presentation | undefined = undefined;
}

export class Swapchain extends Resource {
  override readonly device: Device;
  /** The images that have been acquired at least once, by index. */
  readonly images = new Map<number, Image>();
  /** Its one image stays with the application, however often it is presented. */
  sharesImage = false;
  /** The call that replaced or destroyed it. */
  retiredBy: Call | undefined = undefined;
  presents = 0;
  /** The engine takes presents in order, so it is done with the semaphores of this many. */
  releasedPresents = 0;
  /** The latest presents that have an id and have not been waited for, oldest first. */
  readonly awaitable: Presentation[] = [];

  constructor(handle: U64, creation: Call, device: Device) {
    super("VkSwapchainKHR", handle, creation);
    this.device = device;
  }

  imagesAway(): Presentation[] {
    return [...this.images.values()].flatMap(({ acquiredBy, lastPresent }) => (acquiredBy ? [] : (lastPresent ?? [])));
  }

  imagesHeld(): Evidence[] {
    return [...this.images].flatMap(
      ([index, { acquiredBy }]) => acquiredBy?.that(`acquired image ${index}, which has not been presented`) ?? [],
    );
  }

  lastPresents(): Presentation[] {
    return [...this.images.values()].flatMap((image) => image.lastPresent ?? []);
  }
}
