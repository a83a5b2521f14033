/** Why a cluster refused something, or a request failed. Codes are stable; messages may change. */
export type ClusterErrorCode =
  | "INVALID_OPTION"
  | "INVALID_PAYLOAD"
  | "UNSUPPORTED"
  | "LIMIT_EXCEEDED"
  | "NOT_STARTED"
  | "STOPPED"
  | "LISTEN_FAILED"
  | "MEMBERSHIP_FAILED"
  | "HOOK_FAILED"
  | "EMPTY_RING"
  | "UNKNOWN_MEMBER"
  | "UNKNOWN_HANDLER"
  | "HANDLER_FAILED"
  | "QUORUM_FAILED"
  | "TIMEOUT"
  | "UNREACHABLE"
  | "CONNECTION_LOST"
  | "NOT_READY"
  | "LEAVING"
  | "TOO_MANY_HOPS"
  | "WRONG_MEMBER"
  | "WRONG_APP"
  | "UNAUTHENTICATED"
  | "BAD_MESSAGE";

const BRAND = Symbol.for("ringside.cluster.error");

/** What a cluster throws. `instanceof` also recognises the errors of another installed version. */
export class ClusterError extends Error {
  override readonly name: string = "ClusterError";
  /** The stable reason, for programs. */
  readonly code: ClusterErrorCode;
  /** False when it is certain that no handler ran or will run, so that any request can be sent again. */
  readonly mayHaveRun: boolean;

  constructor(
    code: ClusterErrorCode,
    message: string,
    { cause, mayHaveRun = false }: { cause?: unknown; mayHaveRun?: boolean } = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.mayHaveRun = mayHaveRun;
    Object.defineProperty(this, BRAND, { value: true });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and keeps the ordinary test
    if (this !== ClusterError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === "object" && value !== null && BRAND in value;
  }
}

export function hasCode(error: unknown, code: ClusterErrorCode): error is ClusterError {
  return error instanceof ClusterError && error.code === code;
}

/** The same error, for a request that may have run. */
export function afterRunning({ code, message, cause }: ClusterError): ClusterError {
  return new ClusterError(code, message, { cause, mayHaveRun: true });
}

export function notStarted(): ClusterError {
  return new ClusterError("NOT_STARTED", "The cluster has not started. Call await cluster.start() first.");
}

export function leaving(): ClusterError {
  return new ClusterError("LEAVING", "The member is leaving the cluster.");
}
