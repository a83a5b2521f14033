export { balanceByPoints, type PointsBalance } from "./balance-by-points.js";
export { applyChange, type Change, standardChanges } from "./change.js";
export { type CompareOptions, compareStrategies, type RingFactory } from "./compare-strategies.js";
export type {
  Balance,
  Comparison,
  MeasuredStrategy,
  Noise,
  Refusal,
  Remapping,
  Transfer,
} from "./comparison.js";
export type { KeySource } from "./key-stream.js";
export type { Move } from "./move.js";
export { type KeyMove, type MigrationOptions, type MigrationPlan, planMigration } from "./plan-migration.js";
export { planRanges, type RangeMove, type RangePlan } from "./plan-ranges.js";
export { type Needs, type Recommendation, recommend } from "./recommend.js";
