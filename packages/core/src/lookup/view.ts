import { type Key, type KeyData, readKey, readKeys } from "../input/key.js";
import type { RingNode } from "../input/node.js";
import type { Points } from "../points/points.js";
import type { Placement } from "../strategy/strategy.js";
import { isEligible, type LookupOptions } from "./options.js";

const NO_OPTIONS = {};
/** Fewer keys than this do not repay the cost of starting a batch. */
const MIN_BATCH = 64;
/** So many keys and their hashes stay in the processor's cache. */
const MAX_BATCH = 1024;

/**
 * A ring between two changes. Every strategy's placement is copied into this one class, so the shared lookup
 * code sees one object shape however many strategies are live, and V8 keeps it fast.
 */
export class View<T> {
  readonly nodes: readonly RingNode<T>[];
  readonly owner: Placement<T>["owner"];
  readonly owners: Placement<T>["owners"];
  readonly top: Placement<T>["top"];
  readonly groupOf: Placement<T>["groupOf"];
  readonly points: Points | undefined;
  checksum: string | undefined;
  private frozen: readonly RingNode<T>[] | undefined;
  private zones: number | undefined;

  constructor({ nodes, owner, owners, top, groupOf, points }: Placement<T>) {
    this.nodes = nodes;
    this.owner = nodes.length > 0 ? owner : () => -1;
    this.owners = owners;
    this.top = top;
    this.groupOf = groupOf;
    this.points = points;
  }

  /** A copy for users. Lookups keep the plain array, because V8 reads a frozen one slowly. */
  frozenNodes(): readonly RingNode<T>[] {
    this.frozen ??= Object.freeze([...this.nodes]);
    return this.frozen;
  }

  zoneCount(): number {
    this.zones ??= new Set(this.nodes.map((node) => node.zone ?? node)).size;
    return this.zones;
  }

  /** The owner under `options`. Neither zones nor groups can change the first node. */
  firstEligible(key: KeyData, options: LookupOptions<T>): RingNode<T> | undefined {
    const index = this.owner(key);
    if (index < 0) return undefined;
    const owner = this.nodes[index];
    return isEligible(owner, options) ? owner : new Candidates(this, key, options, 2, 1).next();
  }

  assign(keys: readonly Key[]): Uint32Array {
    const { owner, owners } = this;
    const found = new Uint32Array(keys.length);
    let done = 0;
    while (owners !== undefined && found.length - done >= MIN_BATCH) {
      // The caller's own array goes on where it can, as its hashes may be shared with other rings.
      const batch = readKeys(keys.length > MAX_BATCH ? keys.slice(done, done + MAX_BATCH) : keys);
      found.set(owners(batch), done);
      done += batch.length;
    }
    for (; done < found.length; done++) found[done] = owner(readKey(keys[done]));
    return found;
  }

  take(key: KeyData, count: number, options: LookupOptions<T> | undefined): RingNode<T>[] {
    const wanted = Math.min(count, this.nodes.length);
    if (wanted === 0) return [];
    if (options === undefined && this.groupOf === undefined) return this.top(key, wanted);
    const candidates = new Candidates(this, key, options ?? NO_OPTIONS, wanted);
    const taken: RingNode<T>[] = [];
    while (taken.length < wanted) {
      const node = candidates.next();
      if (node === undefined) break;
      taken.push(node);
    }
    return taken;
  }

  *iterate(key: KeyData, options: LookupOptions<T>): IterableIterator<RingNode<T>> {
    const candidates = new Candidates(this, key, options, 1);
    for (let node = candidates.next(); node !== undefined; node = candidates.next()) yield node;
  }
}

const GROWTH = 4;

/**
 * Walks a key's order of preference, with tags, filter, groups and zones applied. It asks the strategy for
 * ever longer prefixes, so no user code runs while a strategy is at work, and a filter may call the ring.
 */
class Candidates<T> {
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
