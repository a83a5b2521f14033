import { readFileSync } from "node:fs";
import type { NodeInput, RingSnapshot } from "@ringside/core";
import { describe, expect, test } from "vitest";
import { idsOf, type RingClass } from "./helpers.js";

interface PinnedCase {
  name: string;
  /** How the ring is built: the constructor's arguments, then nodes to remove, then nodes to add. */
  nodes: NodeInput[];
  options: object;
  remove: string[];
  add: NodeInput[];
  snapshot: RingSnapshot;
  checksum: string;
  /** A key, and the ids of its first three nodes. */
  placements: [key: string, ids: string[]][];
}

/** Holds a class to a file of pinned/, which records what was released. These files only ever gain cases. */
export function describePinned(name: string, Ring: RingClass): void {
  const cases: PinnedCase[] = JSON.parse(
    readFileSync(new URL(`../pinned/${name}.json`, import.meta.url), "utf8"),
  );
  describe.each(cases)(
    `pinned ${name}: $name`,
    ({ nodes, options, remove, add, snapshot, checksum, placements }) => {
      const expectPinned = (ring: InstanceType<RingClass>): void => {
        expect(placements.map(([key]) => [key, idsOf(ring.getNodes(key, 3))])).toEqual(placements);
        expect(placements.map(([key]) => ring.getNode(key)?.id)).toEqual(placements.map(([, ids]) => ids[0]));
        expect(ring.checksum()).toBe(checksum);
        expect(ring.toJSON()).toEqual(snapshot);
      };

      test("keys keep their nodes", () => {
        const ring = new Ring(nodes, options);
        for (const id of remove) ring.removeNode(id);
        for (const node of add) ring.addNode(node);
        expectPinned(ring);
      });

      test("a stored format-1 snapshot opens whole", () => expectPinned(Ring.fromJSON(snapshot)));
    },
  );
}
