export { BaseRing } from "./base-ring.js";
export { compareText } from "./compare-text.js";
export { checkedHash, type HashFunction } from "./custom-hash.js";
export { show } from "./error.js";
export { hashLabels } from "./hash-labels.js";
export { type KeyData, readKey } from "./key.js";
export { checkPointLimit } from "./limits.js";
export {
  choiceOption,
  functionOption,
  integerOption,
  type OptionRule,
  type OptionRules,
  readOptions,
  readSettings,
} from "./options.js";
export { pointPlacement } from "./point-placement.js";
export { PointRing } from "./point-ring.js";
export { createPoints, mergePoints, type Points, sortPoints } from "./points.js";
export { restore } from "./restore.js";
export type { Layout, Placement, Strategy } from "./strategy.js";
