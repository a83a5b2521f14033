import { show } from "@ringside/core/extend";

/** The part of a thrown value that can travel to another process. */
export interface Thrown {
  name: string;
  message: string;
  code?: string | number | undefined;
}

const MAX_MESSAGE = 4096;
const MAX_WORD = 256;

/** Describes anything that user code may throw, in a bounded size. */
export function describeThrown(value: unknown): Thrown {
  const { name, message, code }: Record<string, unknown> =
    typeof value === "string" ? { message: value } : Object(value);
  const thrown: Thrown = {
    name: typeof name === "string" ? name.slice(0, MAX_WORD) : "Error",
    message: typeof message === "string" ? message.slice(0, MAX_MESSAGE) : `It threw ${show(value)}.`,
  };
  if (typeof code === "string") thrown.code = code.slice(0, MAX_WORD);
  if (Number.isFinite(code)) thrown.code = code as number;
  return thrown;
}

export function reviveThrown({ message, ...fields }: Thrown): Error {
  return Object.assign(new Error(message), fields);
}
