export { md5 } from "./md5-digest.js";
export { md5Into } from "./md5-into.js";
