import type { LookupOptions } from "./hash-ring.js";
import type { KeyData } from "./key.js";
import { isEligible } from "./lookup-options.js";
import type { RingNode } from "./node.js";
import type { View } from "./view.js";

const GROWTH = 4;

/**
 * Walks a key's order of preference, with tags, filter, groups and zones applied. It asks the strategy for
 * ever longer prefixes, so no user code runs while a strategy is at work, and a filter may call the ring.
 */
export class Candidates<T> {
  private readonly view: View<T>;
  private readonly key: KeyData;
  private readonly options: LookupOptions<T>;
  private prefix: RingNode<T>[] = [];
  private asked = 0;
  private read: number;
  private wanted: number;
  private groups: Set<string> | undefined;
  private zones: Set<string | RingNode<T>> | undefined;
  private deferred: RingNode<T>[] | undefined;
  private released = 0;

  /**
   * @param wanted How many nodes to fetch at first.
   * @param skipped How many of the first nodes the caller has already found ineligible.
   */
  constructor(view: View<T>, key: KeyData, options: LookupOptions<T>, wanted: number, skipped = 0) {
    this.view = view;
    this.key = key;
    this.options = options;
    this.wanted = wanted;
    this.read = skipped;
  }

  next(): RingNode<T> | undefined {
    return this.options.spreadZones ? this.nextSpread() : this.nextEligible();
  }

  private nextSpread(): RingNode<T> | undefined {
    this.zones ??= new Set();
    this.deferred ??= [];
    while (this.zones.size < this.view.zoneCount()) {
      const node = this.nextEligible();
      if (node === undefined) break;
      if (isNew(this.zones, node.zone ?? node)) return node;
      this.deferred.push(node);
    }
    return this.released < this.deferred.length ? this.deferred[this.released++] : this.nextEligible();
  }

  private nextEligible(): RingNode<T> | undefined {
    const { groupOf } = this.view;
    while (this.read < this.prefix.length || this.fetchMore()) {
      const node = this.prefix[this.read++];
      if (!isEligible(node, this.options)) continue;
      if (groupOf === undefined) return node;
      this.groups ??= new Set();
      if (isNew(this.groups, groupOf(node))) return node;
    }
    return undefined;
  }

  private fetchMore(): boolean {
    const size = this.view.nodes.length;
    if (this.asked === size || this.prefix.length < this.asked) return false;
    this.asked = Math.min(this.wanted, size);
    this.wanted = this.asked * GROWTH;
    this.prefix = this.view.top(this.key, this.asked);
    return this.read < this.prefix.length;
  }
}

function isNew<Value>(seen: Set<Value>, value: Value): boolean {
  return seen.size < seen.add(value).size;
}
