/** As much of presenting as the core and the analyses need. The adapter that presents declares more members. */
import type { Evidence } from "./call.ts";
import type { Resource } from "./objects.ts";
import type { Batch } from "./work.ts";

/** One present of one image. */
export interface Present {
  readonly batch: Batch;
}

/** The images that the application and the presentation engine take turns with. */
export interface ImageChain extends Resource {
  /** The last present of each image that the engine holds. */
  imagesAway(): Present[];
  /** The acquire of each image that the application holds. */
  imagesHeld(): Evidence[];
}
