import { getSystemErrorMap } from "node:util";

/** The system's words for a failure, such as "no such file or directory", without its code and call. */
export function describeSystemError(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}
