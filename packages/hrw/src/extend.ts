export { negativeLog } from "./score.js";
export { scoredPlacement } from "./scored-placement.js";
