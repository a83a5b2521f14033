export type KetamaDialect = "libmemcached" | "hashring";

/** All in which ketama's implementations differ. */
export interface DialectRules {
  /** The text that begins each of a node's labels. */
  name(id: string): string;
  /** How many digests a node has. Rounding decides between 39 and 40, so each step is the original's. */
  digests(weight: number, totalWeight: number, size: number): number;
}

const DEFAULT_PORT = ":11211";
const float = Math.fround;

export const DIALECTS: Record<KetamaDialect, DialectRules> = {
  libmemcached: {
    name: (id) => (id.endsWith(DEFAULT_PORT) ? id.slice(0, -DEFAULT_PORT.length) : id),
    digests(weight, totalWeight, size) {
      const share = float(float(weight) / float(totalWeight));
      return Math.floor(float(float(float(share * 160) / 4) * size));
    },
  },
  hashring: {
    name: (id) => id,
    digests: (weight, totalWeight, size) => Math.floor((weight / totalWeight) * 40 * size),
  },
};
