/** Memory that one side has released to another. Taking it with no transfer is legal, and only loses its contents. */
import type { OwnershipFault } from "../../analysis/ownership.ts";
import type { Access } from "../../core/access.ts";
import type { Evidence } from "../../core/call.ts";
import {
  describeAccess,
  describeActor,
  describeExtent,
  evidenceOf,
  objectsOf,
  sharingOf,
} from "../../judge/access-phrases.ts";
import { type Details, defineRule, type Rule } from "../../judge/rule.ts";

function detailsOf({ use, release }: OwnershipFault, between: Evidence[] = []): Details {
  return {
    at: use.batch.call,
    objects: objectsOf(use, release),
    related: [...evidenceOf(use), ...between, ...evidenceOf(release), ...sharingOf(release, use)],
  };
}

function describeRead({ use, release }: OwnershipFault): string {
  return `${describeActor(use, release)} ${describeAccess(use.access)}, which process ${release.batch.call.process.pid} wrote and released`;
}

function describeLayouts({ handover }: Access): string {
  return `from ${handover?.layouts?.[0]} to ${handover?.layouts?.[1]}`;
}

export const ownershipRules: Rule[] = [
  defineRule({
    id: "INTERLOCK-missing-acquire",
    severity: "warning",
    summary: "Memory that another side has written and released keeps its contents only if this side acquires it.",
    fix: "Before the read, record a barrier from VK_QUEUE_FAMILY_EXTERNAL to this queue's family, with the release's range and layouts.",
    on: {
      ownership(fault, { report }) {
        if (fault.kind !== "notAcquired") return;
        const message = `${describeRead(fault)}. This side has not acquired it, so its contents are undefined.`;
        report("", message, detailsOf(fault, evidenceOf(fault.write)));
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-discarded-contents",
    severity: "warning",
    summary: "A transition from VK_IMAGE_LAYOUT_UNDEFINED throws away what another side has written to a shared image.",
    fix: "Acquire the image from VK_QUEUE_FAMILY_EXTERNAL, and give the layout that the other side left it in as oldLayout.",
    on: {
      ownership(fault, { report }) {
        if (fault.kind !== "discarded") return;
        const message = `${describeRead(fault)}. This side has since changed its layout from VK_IMAGE_LAYOUT_UNDEFINED, so the contents are gone.`;
        report("", message, detailsOf(fault, [...evidenceOf(fault.discard), ...evidenceOf(fault.write)]));
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-ownership-mismatch",
    summary: "The release and the acquire of shared memory must agree on its range and its layouts.",
    fix: "Give both barriers the same range. Give both the same oldLayout and newLayout, or start the acquire from the layout that the release ends in.",
    on: {
      ownership(fault, { report }) {
        if (fault.kind !== "mismatch") return;
        const { use, release } = fault;
        const [taken, given] =
          fault.of === "range"
            ? [describeExtent(use.access), describeExtent(release.access)]
            : [`${use.access.object} ${describeLayouts(use.access)}`, `it ${describeLayouts(release.access)}`];
        const message = `${describeActor(use, release)} acquires ${taken}, but ${describeActor(release, use)} released ${given}.`;
        report("", message, detailsOf(fault));
      },
    },
  }),
];
