import { RingsideError } from "@ringside/core";
import type { Refusal } from "./comparison.js";

/** The action's result, or its refusal. Any error but a ring's is a fault, and is thrown. */
export function attempt<Result>(name: string, action: () => Result): Result | Refusal {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof RingsideError)) throw error;
    return { name, refused: { code: error.code, message: error.message } };
  }
}
