import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";

export const DIST = join(import.meta.dirname, "../dist");

interface RunOptions {
  cwd?: string;
  input?: string | Uint8Array;
  env?: Record<string, string>;
  nodeFlags?: string[];
  dist?: string;
}

/** Starts the built command. A string is split at its spaces. */
export function start(args: string | string[], { cwd, env, nodeFlags = [], dist = DIST }: RunOptions = {}) {
  const words = typeof args === "string" ? args.split(" ") : args;
  const child = spawn(process.execPath, [...nodeFlags, join(dist, "ringside.js"), ...words], {
    cwd,
    env: { ...env },
  });
  // The command may rightly end before it has read all of its input.
  child.stdin.on("error", () => {});
  onTestFinished(() => void child.kill());
  return child;
}

export async function textOf(stream: AsyncIterable<Buffer>) {
  const chunks: Buffer[] = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

export async function run(args: string | string[], options: RunOptions = {}) {
  const child = start(args, options);
  child.stdin.end(options.input);
  const [stdout, stderr, [status]] = await Promise.all([
    textOf(child.stdout),
    textOf(child.stderr),
    once(child, "close"),
  ]);
  return { stdout, stderr, status };
}

/** The output of a run that succeeds without a word on standard error. */
export async function output(args: string | string[], options?: RunOptions) {
  const { stdout, ...rest } = await run(args, options);
  expect(rest).toEqual({ stderr: "", status: 0 });
  return stdout;
}

export async function jsonOutput(args: string, options?: RunOptions) {
  return JSON.parse(await output(`${args} --json`, options));
}

/** Reads tab-separated output as docs/command.md says to. */
export function rowsOf(text: string): string[][] {
  const lines = text.split("\n").slice(0, -1);
  return lines.map((line) => line.split("\t").map((field) => (field[0] === '"' ? JSON.parse(field) : field)));
}

/** A folder with these files, which lasts as long as the test. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "ringside-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
