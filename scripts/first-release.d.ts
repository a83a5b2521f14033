export const COMMIT: string;
export function isInHistory(): boolean;
export function buildFirstRelease(
  entries: readonly string[],
  dependent: string,
  outDir: string,
): Promise<void>;
export function buildFirstCommand(outDir: string): Promise<string>;
