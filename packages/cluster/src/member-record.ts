import { show } from "@ringside/core/extend";
import * as v from "valibot";
import { parseAddress } from "./address.js";
import { ClusterError } from "./error.js";
import type { Member, MemberRecord, MemberStatus } from "./membership.js";
import type { ClusterLimits } from "./options.js";
import { nameRule, options, rule } from "./rules.js";

type Labels = MemberRecord["labels"];
type Limits = Required<ClusterLimits>;

const weight = rule<number>(
  "a finite number above 0",
  (value) => Number.isFinite(value) && Number(value) > 0,
);

// Not valibot's `record`, which drops keys such as "constructor".
const labels = rule<Labels>(
  "a plain object whose values are strings",
  (value) =>
    Object.prototype.toString.call(value) === "[object Object]" &&
    Object.values(value as object).every((label) => typeof label === "string"),
);

export const changeRules = options({
  weight: v.optional(weight),
  zone: v.optional(nameRule),
  labels: v.optional(labels),
});

const recordRules = v.object({
  id: nameRule,
  address: rule<string>("host:port", (value) => parseAddress(value) !== undefined),
  weight,
  zone: v.optional(nameRule),
  labels,
});

/** A frozen copy of a record from outside, or `undefined` if it is malformed or past a limit. */
export function readMemberRecord(value: unknown, limits: Limits): MemberRecord | undefined {
  const result = v.safeParse(recordRules, value, { abortEarly: true });
  if (!result.success || labelExcess(result.output.labels, limits) !== undefined) return undefined;
  return freezeRecord(result.output);
}

export function freezeRecord({ id, address, weight, zone, labels }: MemberRecord): MemberRecord {
  const placed = zone === undefined ? { id, address, weight } : { id, address, weight, zone };
  return Object.freeze({ ...placed, labels: Object.freeze({ ...labels }) });
}

export function withStatus(record: MemberRecord, status: MemberStatus): Member {
  return Object.freeze({ ...record, status });
}

export function checkLabels(given: Labels, limits: Limits): void {
  const excess = labelExcess(given, limits);
  if (excess !== undefined) throw new ClusterError("LIMIT_EXCEEDED", excess);
}

function labelExcess(given: Labels, limits: Limits): string | undefined {
  const over = (what: string, limit: keyof Limits): string =>
    `${what}, and the limit is ${limits[limit]}. Use less, or raise limits.${limit} on every member.`;
  const entries = Object.entries(given);
  if (entries.length > limits.labels) return over(`There are ${entries.length} labels`, "labels");
  for (const [key, value] of entries) {
    const [keyBytes, valueBytes] = [Buffer.byteLength(key), Buffer.byteLength(value)];
    if (keyBytes > limits.labelKeyBytes) {
      return over(`The label key ${show(key)} has ${keyBytes} bytes`, "labelKeyBytes");
    }
    if (valueBytes > limits.labelValueBytes) {
      return over(`The value of label ${show(key)} has ${valueBytes} bytes`, "labelValueBytes");
    }
  }
  return undefined;
}
