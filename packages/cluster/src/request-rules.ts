import * as v from "valibot";
import type { OwnersOptions, RequestOptions, RetryOptions } from "./request.js";
import { callback, flag, integer, milliseconds, options } from "./rules.js";

export type RetryPolicy = Required<RequestOptions>;

export const retryRules = options({
  timeoutMs: v.optional(milliseconds()),
  attemptTimeoutMs: v.optional(milliseconds()),
  retries: v.optional(integer(0)),
  retryDelayMs: v.optional(milliseconds(0)),
});

export const requestRules = options({ ...retryRules.entries, idempotent: v.optional(flag()) });

export const ownersRules = options({
  filter: v.optional(callback<NonNullable<OwnersOptions["filter"]>>()),
  spreadZones: v.optional(flag()),
});

const replicaEntries = {
  ...requestRules.entries,
  ...ownersRules.entries,
  n: v.optional(integer(1)),
  order: v.optional(v.picklist(["parallel", "sequential", "random"], '"parallel", "sequential" or "random"')),
};

export const readRules = options({ ...replicaEntries, r: v.optional(integer(1)) });
export const writeRules = options({ ...replicaEntries, w: v.optional(integer(1)) });

export function retryPolicy(given: RequestOptions, defaults: RetryOptions): RetryPolicy {
  return {
    timeoutMs: given.timeoutMs ?? defaults.timeoutMs ?? 10_000,
    attemptTimeoutMs: given.attemptTimeoutMs ?? defaults.attemptTimeoutMs ?? Infinity,
    retries: given.retries ?? defaults.retries ?? 10,
    retryDelayMs: given.retryDelayMs ?? defaults.retryDelayMs ?? 25,
    idempotent: given.idempotent ?? false,
  };
}
