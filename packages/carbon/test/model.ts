import { createHash } from "node:crypto";
import { fnv1a32 } from "@ringside/hash/fnv1a";
import { modelJumpOrder, range } from "@ringside/testkit";

const compare = (a, b) => (a < b ? -1 : Number(a > b));

function parse(id) {
  const [, host, port, instance] = /^([^:=]+)(?::(\d+))?(?:[:=](.+))?$/.exec(id);
  return { id, host, port, instance };
}

/** Graphite's ring as a plain list of points, searched and stepped through one by one. */
export function ringModel({ dialect = "carbon", hashType = "carbon_ch", points = 100, ...options }) {
  const { diverseReplicas = dialect === "carbon" } = options;
  const position = (text) =>
    hashType === "carbon_ch"
      ? createHash("md5").update(text).digest().readUInt16BE(0)
      : (fnv1a32(text) >>> 16) ^ (fnv1a32(text) & 0xffff);
  const label = ({ host, port, instance }, i) =>
    hashType === "carbon_ch"
      ? `('${host}', ${instance ? `'${instance}'` : "None"}):${i}`
      : `${i}-${instance ?? (dialect === "carbon" ? "None" : `${host}:${port}`)}`;
  const tie = (a, b) => {
    if (a.host !== b.host) return compare(a.host, b.host);
    if (dialect === "buckytools") return compare(a.instance ?? "", b.instance ?? "");
    return hashType === "fnv1a_ch"
      ? a.port - b.port
      : compare(a.instance ?? "\uffff", b.instance ?? "\uffff");
  };

  let ring = [];
  return {
    add({ id }) {
      const taken = new Set(ring.map((point) => point.at));
      for (const i of range(points)) {
        let at = position(label(parse(id), i));
        while (dialect === "carbon" && taken.has(at)) at++;
        taken.add(at);
        ring.push({ at, ...parse(id) });
      }
      ring.sort((a, b) => a.at - b.at || tie(a, b));
    },
    remove(id) {
      ring = ring.filter((point) => point.id !== id);
    },
    order(key) {
      const at = position(key);
      const seen =
        dialect === "carbon-c-relay" ? ring.filter((point, i) => point.at !== ring[i - 1]?.at) : ring;
      const firsts = new Map();
      for (const point of [...seen.filter((each) => each.at >= at), ...seen]) {
        const group = diverseReplicas ? point.host : point.id;
        if (!firsts.has(group)) firsts.set(group, point.id);
      }
      return [...firsts.values()];
    },
  };
}

/** The relay's comparison, in the merge sort that glibc's qsort is. */
function relayBuckets(destinations) {
  if (destinations.length < 2) return destinations;
  const isGreater = (a, b) => {
    if (b.instance === undefined || a.instance === undefined) return b.instance !== undefined;
    const numeric = [a, b].every(({ instance }) => /^\d+$/.test(instance));
    return numeric ? Number(a.instance) > Number(b.instance) : a.instance > b.instance;
  };
  const half = Math.floor(destinations.length / 2);
  const [left, right] = [destinations.slice(0, half), destinations.slice(half)].map(relayBuckets);
  const merged = [];
  while (left.length > 0 && right.length > 0)
    merged.push((isGreater(left[0], right[0]) ? right : left).shift());
  return [...merged, ...left, ...right];
}

/** One by one, each before the first entry with a greater instance. */
function buckytoolsBuckets(destinations) {
  const buckets = [];
  for (const added of destinations) {
    const before = added.instance ? buckets.findIndex(({ instance = "" }) => instance > added.instance) : -1;
    buckets.splice(before < 0 ? buckets.length : before, 0, added);
  }
  return buckets;
}

export function jumpOrder(dialect, nodes, key) {
  const sort = dialect === "buckytools" ? buckytoolsBuckets : relayBuckets;
  return modelJumpOrder(sort(nodes.map(({ id }) => parse(id))), key).map(({ id }) => id);
}
