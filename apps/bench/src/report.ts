/** Prints a Markdown table under a heading, as docs/performance.md has them. */
export function printTable(
  title: string,
  header: readonly string[],
  rows: readonly (readonly string[])[],
): void {
  const widths = header.map((cell, column) =>
    Math.max(4, cell.length, ...rows.map((row) => row[column].length)),
  );
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join(" | ")} |`;
  const rule = widths.map((width, column) =>
    column === 0 ? "-".repeat(width) : `${"-".repeat(width - 1)}:`,
  );
  console.log([`### ${title}`, "", ...[header, rule, ...rows].map(line), ""].join("\n"));
}

/** Three significant digits; a dash where there is no figure. */
export function figure(value: number | undefined): string {
  return value === undefined ? "-" : value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

export function ratio(a: number | undefined, b: number | undefined): string {
  if (a === undefined || b === undefined) return "-";
  return `${a / b < 10 ? (a / b).toFixed(1) : figure(Math.round(a / b))}x`;
}
