import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "rolldown";

/** The bytes of all that a package exports, with its dependencies, bundled for a browser. */
export async function bundleSize(name: string): Promise<{ minified: number; gzipped: number }> {
  const input = fileURLToPath(import.meta.resolve(name));
  const { output } = await build({ input, platform: "browser", write: false, output: { minify: true } });
  return {
    minified: Buffer.byteLength(output[0].code),
    gzipped: gzipSync(output[0].code, { level: 9 }).length,
  };
}
