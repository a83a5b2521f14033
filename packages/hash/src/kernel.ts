export { shareHashes } from "./batch.js";
export { writeInput } from "./encode.js";
export { lazyKernel } from "./lazy-kernel.js";
export { results } from "./scratch.js";
