import { describe } from "vitest";
import { describeChanges } from "./contract/changes.js";
import { describeHistories } from "./contract/histories.js";
import { describeKeys } from "./contract/keys.js";
import { describeLookups } from "./contract/lookups.js";
import { describeSnapshots } from "./contract/snapshots.js";
import { createSubject, type SubjectOptions } from "./contract/subject.js";
import type { RingClass } from "./helpers.js";

/** The promises of `HashRing`, which every strategy keeps. What it may skip, its `capabilities` say. */
export function describeContract(name: string, Ring: RingClass, options: SubjectOptions): void {
  const subject = createSubject(Ring, options);
  describe(`${name} keeps the contract`, () => {
    describeKeys(subject);
    describeLookups(subject);
    describeChanges(subject);
    describeSnapshots(subject);
    describeHistories(subject);
  });
}
