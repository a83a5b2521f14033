/** Two ketama names that share a point in a ring of these two alone, and a key that falls on that point. */
export const COLLISION = { names: ["cache371", "cache1221"], key: "cache1221-20" };
