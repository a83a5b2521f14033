import type { RingNode } from "@ringside/core";

/** One numbering for the nodes before and after a change. Those before keep their places in the list. */
export class Numbering {
  readonly ids: string[];
  /** By number: whether the node is on both sides, with the same weight and zone. */
  readonly unchanged: boolean[];
  private readonly numbers: Map<string, number>;

  constructor(before: readonly RingNode[], after: readonly RingNode[] = before) {
    this.ids = before.map((node) => node.id);
    this.unchanged = before.map(() => false);
    this.numbers = new Map(this.ids.map((id, number) => [id, number]));
    for (const { id, weight, zone } of after) {
      const number = this.numberOf(id);
      this.unchanged[number] = before[number]?.weight === weight && before[number].zone === zone;
    }
  }

  /** The node's number; a new one for an id that has none. */
  numberOf(id: string): number {
    const known = this.numbers.get(id);
    if (known !== undefined) return known;
    this.numbers.set(id, this.ids.length);
    return this.ids.push(id) - 1;
  }
}
