// The parts that the benchmarks use of the peers that ship no types.

declare module "consistent-hash" {
  export default class ConsistentHash {
    constructor(options: { range: number; weight: number });
    add(node: string): this;
    get(key: string | number): string;
  }
}

declare module "hashring" {
  export default class HashRing {
    constructor(servers: string[]);
    get(key: string | number | Uint8Array): string;
    add(server: string): this;
    remove(server: string): this;
  }
}

declare module "skeleton-rendezvous" {
  export default class SkeletonRendezvous {
    constructor(options: { sites: string[] });
    findSite(key: string): string;
  }
}
