// Compiles src/kernel.wat into a module that holds its bytes, so that users need no loader for a .wasm file.
import { readFileSync, writeFileSync } from "node:fs";
import loadWabt from "wabt";

// A shuffle names each byte that it picks; these name 32-bit lanes.
const lanes = (...order) => order.flatMap((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte)).join(" ");

const source = readFileSync(new URL("../src/kernel.wat", import.meta.url), "utf8")
  .replaceAll("$SWAP_HALVES", lanes(2, 3, 0, 1))
  .replaceAll("$SWAP_PAIRS", lanes(1, 0, 3, 2));
const kernel = (await loadWabt()).parseWat("kernel.wat", source, { simd: true });
kernel.validate();

writeFileSync(
  new URL("../src/kernel.generated.ts", import.meta.url),
  `// Compiled from kernel.wat by the build.
export const KERNEL_BASE64: string = "${Buffer.from(kernel.toBinary({}).buffer).toString("base64")}";
`,
);
