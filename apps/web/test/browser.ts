import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { chromiumOptions } from "@ringside/testkit";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { type PreviewServer, preview } from "vite";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** As strict as the policy of `ringside ui`. */
const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self'";

/** For waits on a loaded machine. */
export const PATIENT = { timeout: 50_000 };

export const clipboard = (page: Page): Promise<string> => page.evaluate(() => navigator.clipboard.readText());

/** A link to a scenario. It has few keys unless it says otherwise. */
export function link(fields: Record<string, unknown> = {}): string {
  const pairs = Object.entries({ count: 2000, ...fields }).map(([name, value]) => [
    name,
    JSON.stringify(value),
  ]);
  return `#${new URLSearchParams(pairs)}`;
}

/** Waits until a run has finished with this summary. */
export async function measured(page: Page, summary: string | RegExp = "Measured"): Promise<void> {
  await page.locator('main[data-state="done"] .status').getByText(summary).waitFor();
}

/**
 * Serves the built page on loopback to one Chromium, and returns a function that opens it. A test fails if its
 * page throws, logs an error, opens a dialog, or asks for anything but the site's own files.
 */
export function useSite() {
  let server: PreviewServer;
  let browser: Browser;
  beforeAll(async () => {
    const headers = { "Content-Security-Policy": POLICY };
    server = await preview({ root, logLevel: "silent", preview: { host: "127.0.0.1", port: 0, headers } });
    browser = await chromium.launch(chromiumOptions());
  });
  afterAll(async () => {
    await browser?.close();
    await server?.close();
  });

  return async (
    fragment = link(),
    options: BrowserContextOptions = {},
    site = server.resolvedUrls.local[0],
  ) => {
    const context = await browser.newContext({ viewport: { width: 1400, height: 1000 }, ...options });
    await context.grantPermissions(["clipboard-read", "clipboard-write"]);
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENT.timeout);
    const faults: string[] = [];
    const folder = new URL(".", site).href;
    context.on("request", (request) => {
      const url = request.url();
      const isOwnFile =
        url.startsWith(folder) &&
        /^(index\.html|icon\.svg|assets\/[\w.-]+)?(#|$)/.test(url.slice(folder.length));
      if (!url.startsWith("blob:") && !(isOwnFile && request.method() === "GET"))
        faults.push(`request ${url}`);
    });
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("dialog", (dialog) => faults.push(`dialog ${dialog.message()}`) && dialog.dismiss());
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(site + fragment);
    return page;
  };
}

/** Presses an export button, and returns the file's text. */
export async function exported(page: Page, format: "JSON" | "CSV"): Promise<string> {
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: `Export ${format}` }).click();
  return readFileSync(await (await download).path(), "utf8");
}
