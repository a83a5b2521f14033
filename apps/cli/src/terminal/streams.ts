import { describeSystemError } from "../system-error.js";
import { printable } from "./escape.js";

const { stdout, stderr } = process;
const ERASE_LINE = "\r\x1b[K";
const noted = new Set<string>();
let showsProgress = false;

/** Writes to standard output, and waits until it is taken, so that a slow reader costs no memory. */
export function write(text: string): Promise<void> {
  if (stdout.isTTY) clearProgress();
  // After a failure it never settles: the process is about to exit.
  return new Promise((resolve) => stdout.write(text, (error) => error || resolve()));
}

/** Each message is given once, though a file may be read twice. */
export function warn(kind: "error" | "note", message: string): void {
  if (noted.size === noted.add(message).size) return;
  clearProgress();
  stderr.write(`${kind}: ${printable(message)}\n`);
}

/** Whether a person at a terminal sees remarks. */
export function isWatched(): boolean {
  return stderr.isTTY;
}

/** Tells that person what a program would have no use for. */
export function remark(lines: readonly string[]): void {
  if (isWatched()) stderr.write(`${lines.map(printable).join("\n")}\n`);
}

export function showProgress(text: string): void {
  if (!stderr.isTTY || process.env.TERM === "dumb") return;
  stderr.write(ERASE_LINE + text);
  showsProgress = true;
}

export function clearProgress(): void {
  if (showsProgress) stderr.write(ERASE_LINE);
  showsProgress = false;
}

/** A reader that has seen enough, such as `head`, is no error. A full disk is. */
export function exitOnOutputError(): void {
  stderr.on("error", () => {});
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    clearProgress();
    if (error.code === "EPIPE" || error.code === "ECONNRESET") process.exit();
    warn("error", `Cannot write the output: ${describeSystemError(error)}.`);
    process.exit(1);
  });
}
