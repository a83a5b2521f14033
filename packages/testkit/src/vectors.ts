import { readFileSync } from "node:fs";
import type { NodeInput } from "@ringside/core";
import { describe, expect, test } from "vitest";
import { idsOf, type RingClass } from "./helpers.js";

interface PlacementCase {
  name: string;
  options: object;
  nodes: NodeInput[];
  /** The index of a node to remove after the build. */
  remove?: number;
  count: number;
  placements: [key: string, indexes: number[]][];
}

/** A file of vectors/: the output of the program that `source` names. These files are never edited. */
export function readVectors<Case>(name: string): { source: string; cases: Case[] } {
  return JSON.parse(readFileSync(new URL(`../vectors/${name}.json`, import.meta.url), "utf8"));
}

/** Holds a class to every placement in a file of vectors, directly and after a trip through JSON. */
export function describeVectors(name: string, Ring: RingClass): void {
  const { source, cases } = readVectors<PlacementCase>(name);
  describe(`places keys as ${source} does`, () => {
    test.each(cases)("$name", ({ options, nodes, remove, count, placements }) => {
      const ids = nodes.map((node) => (typeof node === "string" ? node : node.id));
      const built = new Ring(nodes, options);
      if (remove !== undefined) expect(built.removeNode(ids[remove])).toBe(true);
      const expected = placements.map(([, indexes]) => indexes.map((index) => ids[index]));
      for (const ring of [built, Ring.fromJSON(JSON.parse(JSON.stringify(built)))]) {
        expect(placements.map(([key]) => idsOf(ring.getNodes(key, count)))).toEqual(expected);
        expect(placements.map(([key]) => ring.getNode(key)?.id)).toEqual(expected.map(([owner]) => owner));
      }
    });
  });
}
