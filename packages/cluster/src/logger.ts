import type { Logger } from "./membership.js";

export const defaultLogger: Logger = {
  debug: () => {},
  info: () => {},
  warn: (message, details) => console.warn(`ringside: ${message}`, details ?? ""),
  error: (message, details) => console.error(`ringside: ${message}`, details ?? ""),
};

/** The user's logger, made unable to throw. */
export function safeLogger(logger: Logger): Logger {
  const guard =
    (level: keyof Logger) =>
    (...entry: [message: string, details?: object]): void => {
      try {
        logger[level](...entry);
      } catch {
        // There is nowhere left to report it.
      }
    };
  return { debug: guard("debug"), info: guard("info"), warn: guard("warn"), error: guard("error") };
}
