import { CarbonRing } from "@ringside/carbon";
import CompatHashRing from "@ringside/compat/hashring";
import { KetamaRing } from "@ringside/compat/ketama";
import type { HashRing, Key, NodeInput } from "@ringside/core";
import { RendezvousRing } from "@ringside/hrw";
import { JumpRing } from "@ringside/jump";
import { ModuloRing } from "@ringside/modulo";
import { VirtualNodeRing } from "@ringside/ring";
import ConsistentHash from "consistent-hash";
import NpmHashRing from "hashring";
import { fnvConsistentHash } from "jump-gouache";
import { HashRing as NpmKetama } from "ketama";
import SkeletonRendezvous from "skeleton-rendezvous";

export type KeyKind = "text" | "integer" | "bytes";

export interface Contender {
  /** Builds the ring, and returns its lookup. Each is written out, so that it is a call site of its own. */
  build(ids: string[]): (key: never) => unknown;
  /** @default every kind */
  keyKinds?: readonly KeyKind[];
  /** @default no limit */
  maxNodes?: number;
}

/** The five strategies, as the comparison app has them. */
export const STRATEGIES: Record<string, (ids: string[]) => HashRing<undefined>> = {
  ring: (ids) => new VirtualNodeRing(ids),
  modulo: (ids) => new ModuloRing(ids),
  hrw: (ids) => new RendezvousRing(ids),
  jump: (ids) => new JumpRing(ids),
  carbon: (ids) => new CarbonRing(ids),
};

export function weighted(ids: string[]): NodeInput<undefined>[] {
  return ids.map((id, i) => ({ id, weight: 1 + (i % 100) }));
}

/** A ring looks for WebAssembly when it is built. */
function withoutWebAssembly<Ring>(build: () => Ring): Ring {
  const { WebAssembly } = globalThis;
  Object.assign(globalThis, { WebAssembly: undefined });
  const ring = build();
  Object.assign(globalThis, { WebAssembly });
  return ring;
}

function contender<Ring>(
  create: (ids: string[]) => Ring,
  bind: (ring: Ring) => (key: never) => unknown,
): Contender {
  return { build: (ids) => bind(create(ids)) };
}

export const RINGSIDE: Record<string, Contender> = {
  ring: contender(STRATEGIES.ring, (ring) => (key: Key) => ring.getNode(key)),
  modulo: contender(STRATEGIES.modulo, (ring) => (key: Key) => ring.getNode(key)),
  hrw: contender(STRATEGIES.hrw, (ring) => (key: Key) => ring.getNode(key)),
  "hrw, weighted": contender(
    (ids) => new RendezvousRing(weighted(ids)),
    (ring) => (key: Key) => ring.getNode(key),
  ),
  "hrw, no SIMD": contender(
    (ids) => withoutWebAssembly(() => new RendezvousRing(ids)),
    (ring) => (key: Key) => ring.getNode(key),
  ),
  "hrw, weighted, no SIMD": contender(
    (ids) => withoutWebAssembly(() => new RendezvousRing(weighted(ids))),
    (ring) => (key: Key) => ring.getNode(key),
  ),
  jump: contender(STRATEGIES.jump, (ring) => (key: Key) => ring.getNode(key)),
  carbon: contender(STRATEGIES.carbon, (ring) => (key: Key) => ring.getNode(key)),
  "compat/ketama": contender(
    (ids) => new KetamaRing(ids),
    (ring) => (key: Key) => ring.getNode(key),
  ),
  "compat/hashring": contender(
    (ids) => new CompatHashRing(ids),
    (ring) => (key: string) => ring.get(key),
  ),
};

function consistentHash(ids: string[]): ConsistentHash {
  const ring = new ConsistentHash({ range: 1_000_003, weight: 160 });
  for (const id of ids) ring.add(id);
  return ring;
}

const PEERS: Record<string, Contender> = {
  "consistent-hash": {
    ...contender(consistentHash, (ring) => (key: string) => ring.get(key)),
    keyKinds: ["text", "integer"],
    // No two of its points may share a position.
    maxNodes: 6000,
  },
  hashring: contender(
    (ids) => new NpmHashRing(ids),
    (ring) => (key: string) => ring.get(key),
  ),
  ketama: {
    ...contender(
      (ids) => new NpmKetama(ids),
      (ring) => (key: string) => ring.getNode(key),
    ),
    keyKinds: ["text", "bytes"],
    // It sorts the whole ring again for every node.
    maxNodes: 1000,
  },
  "skeleton-rendezvous": {
    ...contender(
      (sites) => new SkeletonRendezvous({ sites }),
      (ring) => (key: string) => ring.findSite(key),
    ),
    keyKinds: ["text"],
  },
  "jump-gouache": {
    build: (ids) => (key: string) => ids[fnvConsistentHash(key, ids.length, "FNV1A_64").bucket],
    keyKinds: ["text"],
  },
};

/** What any lookup must do at the least: read each character once. */
const FLOOR: Contender = {
  build: () => (key: string) => {
    let sum = 0;
    for (let i = 0; i < key.length; i++) sum = (sum + key.charCodeAt(i)) | 0;
    // The sum must decide the answer, or the compiler drops the loop.
    return sum === -1 ? undefined : key;
  },
  keyKinds: ["text"],
};

export const CONTENDERS: Record<string, Contender> = { floor: FLOOR, ...RINGSIDE, ...PEERS };
