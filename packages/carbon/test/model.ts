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

/** Each program's own way to put destinations into buckets: one by one, before the first greater entry. */
export function jumpOrder(dialect, nodes, key) {
  const isGreater = (old, added) => {
    if (added.instance === undefined) return false;
    if (old.instance === undefined) return dialect === "carbon-c-relay";
    const numeric =
      dialect === "carbon-c-relay" && [old, added].every(({ instance }) => /^\d+$/.test(instance));
    return numeric ? Number(old.instance) > Number(added.instance) : old.instance > added.instance;
  };
  const buckets = [];
  for (const added of nodes.map(({ id }) => parse(id))) {
    const before = buckets.findIndex((old) => isGreater(old, added));
    buckets.splice(before < 0 ? buckets.length : before, 0, added);
  }
  return modelJumpOrder(buckets, key).map(({ id }) => id);
}
