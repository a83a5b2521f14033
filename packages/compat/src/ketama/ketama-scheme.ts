import { type RingNode, RingsideError } from "@ringside/core";
import { type KeyData, show } from "@ringside/core/extend";
import { md5Into } from "@ringside/hash/md5";
import type { PointScheme } from "@ringside/ring/extend";
import type { DialectRules } from "./dialects.js";

const POINTS_PER_DIGEST = 4;
const MEAN_POINTS = 160;
const digest = /* @__PURE__ */ new Int32Array(POINTS_PER_DIGEST);

export function ketamaPosition(key: KeyData): number {
  md5Into(key, digest);
  return digest[0];
}

/** The points of one ring. It remembers that ring's order of nodes, so rings cannot share it. */
export function ketamaScheme<T>(dialect: DialectRules): PointScheme<T> {
  let listed = new Map<RingNode<T>, number>();
  return {
    position: ketamaPosition,
    count(node) {
      checkWeight(node);
      return MEAN_POINTS;
    },
    rescale(nodes) {
      listed = new Map(nodes.map((node, index) => [node, index]));
      const total = nodes.reduce((sum, node) => sum + node.weight, 0);
      return nodes.map((node) => POINTS_PER_DIGEST * dialect.digests(node.weight, total, nodes.length));
    },
    fill(node, positions) {
      const name = dialect.name(node.id);
      for (let point = 0; point < positions.length; point++) {
        const word = point % POINTS_PER_DIGEST;
        if (word === 0) md5Into(`${name}-${point / POINTS_PER_DIGEST}`, digest);
        positions[point] = digest[word];
      }
    },
    // Both originals give a shared point to the node that is listed first.
    compare: (a, b) => (listed.get(a) as number) - (listed.get(b) as number),
  };
}

// Within these bounds a weight, and the total of a million, are ordinary 32-bit floats.
function checkWeight({ id, weight }: RingNode): void {
  if (weight >= 1e-30 && weight <= 1e30) return;
  throw new RingsideError(
    "INVALID_NODE",
    `Node ${show(id)} has weight ${weight}, and KetamaRing takes 1e-30 to 1e30. Scale all weights alike.`,
  );
}
