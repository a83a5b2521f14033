export { describeContract } from "./contract.js";
export { errorCode, idsOf, type RingClass, range, sampleKeys, tally } from "./helpers.js";
export { modelJump, modelJumpOrder, modelXorshift } from "./jump-model.js";
export { listModel, type Model, type ModelNode } from "./model.js";
export { describePinned } from "./pinned.js";
export { chromiumOptions, hasPrograms } from "./programs.js";
export { chiSquareDeviations } from "./statistics.js";
export { describeUniformity } from "./uniformity.js";
export { describeVectors, readVectors } from "./vectors.js";
