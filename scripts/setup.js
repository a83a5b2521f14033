// Installs the workspace and runs one turbo task (default: build), with npm alone on the machine.
// It reads no standard input and writes no standard output: `npm start` keeps both for the command.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const root = new URL("..", import.meta.url);
const { packageManager } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));
const task = process.argv[2] ?? "build";

function pnpm(...args) {
  const { status, error, stdout, stderr } = spawnSync(
    "npx",
    ["--yes", "--prefer-offline", packageManager, ...args],
    {
      cwd: root,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "pipe"],
      shell: process.platform === "win32",
      env: { ...process.env, TURBO_TELEMETRY_DISABLED: "1" },
    },
  );
  if (status === 0) return;
  console.error(`pnpm ${args.join(" ")} failed.\n${error?.message ?? stdout + stderr}`);
  process.exit(status ?? 1);
}

if (!existsSync(new URL("apps/cli/dist", root))) console.error("Installing and building Ringside...");
pnpm("install", "--frozen-lockfile", "--ignore-scripts", "--config.confirmModulesPurge=false");
pnpm("exec", "turbo", "run", task, "--output-logs=errors-only");
