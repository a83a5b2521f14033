/** Why Ringside refused something. Codes are stable; messages may change. */
export type RingsideErrorCode =
  | "INVALID_KEY"
  | "INVALID_NODE"
  | "INVALID_OPTION"
  | "DUPLICATE_NODE"
  | "UNKNOWN_NODE"
  | "EMPTY_RING"
  | "UNSUPPORTED"
  | "LIMIT_EXCEEDED"
  | "INVALID_SNAPSHOT";

const BRAND = Symbol.for("ringside.error");

/** What every ring throws. `instanceof` also recognises the errors of another installed version of core. */
export class RingsideError extends Error {
  override readonly name: string = "RingsideError";
  /** The stable reason, for programs. */
  readonly code: RingsideErrorCode;

  constructor(code: RingsideErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    Object.defineProperty(this, BRAND, { value: true });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and keeps the ordinary test
    if (this !== RingsideError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === "object" && value !== null && BRAND in value;
  }
}

const MAX_SHOWN = 80;

/** Any value, as an error message names it: short, with text quoted and control characters escaped. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    const quoted = JSON.stringify(value.length > MAX_SHOWN ? `${value.slice(0, MAX_SHOWN)}...` : value);
    return quoted.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
