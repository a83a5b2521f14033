import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished } from "vitest";
import { run, STRATEGIES } from "../workspace.js";

/** Uses the `ringside` that is installed in `project`: it compares, and serves the whole page. */
export async function expectWorkingCommand(project) {
  const bin = join(project, "node_modules/.bin/ringside");
  const { strategies } = JSON.parse(await run(project, bin, "compare", "--key-count", "1000", "--json"));
  expect(strategies.map(({ name }) => name)).toEqual(Object.keys(STRATEGIES));

  const server = spawn(bin, ["ui", "--port", "0"], {
    cwd: project,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: 60_000,
  });
  onTestFinished(() => void server.kill());
  let url: string | undefined;
  for await (const line of createInterface(server.stdout)) {
    url = /http:\/\/127\.0\.0\.1:\d+\/?/.exec(line)?.[0];
    if (url) break;
  }
  const html = await (await fetch(url)).text();
  const assets = Array.from(html.matchAll(/(?:src|href)="(\.\/[^"]+)"/g), (match) => match[1]);
  expect(assets.some((asset) => asset.endsWith(".js"))).toBe(true);
  for (const asset of assets) expect((await fetch(new URL(asset, url))).status).toBe(200);
}
