export { murmur3, murmur3Batch, murmur3Signed } from "./murmur3-32.js";
export { murmur3x64, murmur3x64Batch, murmur3x64Into } from "./murmur3-x64.js";
