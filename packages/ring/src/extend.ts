export { PointLayout } from "./point-layout.js";
export type { PointScheme } from "./point-scheme.js";
