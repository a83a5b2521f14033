import type { HashRing, RingNode } from "@ringside/core";

/** What an attempt showed about its node. */
export type Verdict = "up" | "down" | "unknown";

interface NodeHealth {
  /** When the cool-down ends, by `performance.now()`. Unset while the node is up. */
  downUntil?: number;
  /** The number of the attempt that is probing the node. */
  probe?: number;
  /** Attempts up to this number are old news, whenever they end. */
  staleUpTo: number;
}

/** Which nodes of a ring have failed. It goes by id, so it outlasts `updateNode` and `setNodes`. */
export class Health<T> {
  private readonly ring: HashRing<T>;
  private readonly coolDown: number;
  private readonly byId = new Map<string, NodeHealth>();
  private nodes: readonly RingNode<T>[] | undefined;
  private attempts = 0;

  constructor(ring: HashRing<T>, coolDown: number) {
    this.ring = ring;
    this.coolDown = coolDown;
  }

  isDown(id: string): boolean {
    return this.find(id)?.downUntil !== undefined;
  }

  /** Whether the node is cooling down, or another call is probing it. */
  isSkipped(id: string): boolean {
    const health = this.find(id);
    if (health?.downUntil === undefined || this.coolDown === 0) return false;
    return health.probe !== undefined || performance.now() < health.downUntil;
  }

  /** Notes that an attempt begins. The function that it returns must be called when the attempt ends. */
  begin(id: string): (verdict: Verdict) => void {
    const attempt = ++this.attempts;
    const health = this.find(id) ?? { staleUpTo: 0 };
    this.byId.set(id, health);
    if (this.isDown(id) && !this.isSkipped(id)) health.probe = attempt;

    return (verdict) => {
      if (health.probe === attempt) health.probe = undefined;
      if (verdict === "unknown" || attempt <= health.staleUpTo) return;
      const wasUp = health.downUntil === undefined;
      const isUp = verdict === "up";
      // Any verdict outdates the attempts that began earlier. A change outdates all that are under way.
      health.staleUpTo = isUp === wasUp ? attempt : this.attempts;
      health.downUntil = isUp ? undefined : performance.now() + this.coolDown;
      if (isUp) health.probe = undefined;
    };
  }

  private find(id: string): NodeHealth | undefined {
    if (this.nodes !== this.ring.nodes) this.forgetRemoved();
    return this.byId.get(id);
  }

  private forgetRemoved(): void {
    this.nodes = this.ring.nodes;
    for (const id of this.byId.keys()) if (this.ring.findNode(id) === undefined) this.byId.delete(id);
  }
}
