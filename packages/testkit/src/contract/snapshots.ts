import type { RingSnapshot } from "@ringside/core";
import { describe, expect, test } from "vitest";
import { errorCode } from "../helpers.js";
import type { Subject } from "./subject.js";

export function describeSnapshots({ Ring, create, ids, id, orders }: Subject): void {
  describe("snapshots", () => {
    const nodes = [...ids(3), { id: id(3), zone: "z", excludes: ["ssd"], data: { port: 1 } }];

    test("a snapshot restores nodes, data and options", () => {
      const ring = create(nodes, { replicas: 2 });
      const restored = Ring.fromJSON(JSON.parse(JSON.stringify(ring)));
      expect(Object.keys(ring.toJSON())).toEqual(["format", "strategy", "options", "nodes"]);
      expect(restored).toBeInstanceOf(Ring);
      expect(restored.nodes).toEqual(ring.nodes);
      expect(restored.replicas).toBe(2);
      expect(orders(restored)).toEqual(orders(ring));
    });

    test("a clone changes apart from its original", () => {
      const ring = create(nodes);
      const clone = ring.clone();
      expect(clone).toBeInstanceOf(Ring);
      expect(clone.nodes[3].data).toBe(ring.nodes[3].data);
      clone.removeNode(id(0));
      expect(orders(ring)).toEqual(orders(create(nodes)));
    });

    test("the checksum ignores data, and covers all else that a lookup can see", () => {
      const withLast = (fields: object): string => create([...ids(3), { id: id(3), ...fields }]).checksum();
      expect(withLast({ data: 1n })).toBe(withLast({}));
      expect(withLast({ excludes: ["a", "b"] })).toBe(withLast({ excludes: ["b", "a"] }));
      const others = [{}, { id: id(4) }, { zone: "z" }, { excludes: ["z"] }].map(withLast);
      expect(new Set([...others, create(ids(4), { replicas: 2 }).checksum()]).size).toBe(5);
    });

    test("a damaged, foreign or newer snapshot is refused", () => {
      const good = create(nodes).toJSON();
      const damage = [
        { format: 2 },
        { strategy: "other" },
        { nodes: undefined },
        { nodes: [{ id: "" }] },
        { nodes: [...good.nodes, good.nodes[0]] },
        { options: null },
        { options: { ...good.options, unknown: 1 } },
      ];
      const bad = [null, JSON.stringify(good), {}, ...damage.map((fields) => ({ ...good, ...fields }))];
      for (const snapshot of bad as RingSnapshot[]) {
        expect(errorCode(() => Ring.fromJSON(snapshot))).toBe("INVALID_SNAPSHOT");
      }
    });
  });
}
