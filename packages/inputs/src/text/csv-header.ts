import { show } from "@ringside/core/extend";
import { InputError } from "../input-error.js";
import { HEADER_LINES } from "../limits.js";
import { type CsvRow, DELIMITERS, parseCsv } from "./csv-rows.js";

export interface CsvHeader extends CsvRow {
  readonly delimiter: string;
  /** The number of columns, without empty ones at the end. */
  readonly width: number;
}

/** A header cell as names are compared: in any case, with or without spaces round it. */
export function columnName(cell: string): string {
  return cell.trim().toLowerCase();
}

/** The first row that has the column `name`, with whichever delimiter shows it. Lines above it are titles. */
export function findHeader(text: string, name: string, file: string): CsvHeader | undefined {
  const lines = text.split("\n", HEADER_LINES);
  for (const [i, content] of lines.entries()) {
    const [header] = DELIMITERS.flatMap((delimiter) =>
      parseCsv({ text: `${content}\n`, firstLine: i + 1 }, delimiter)
        .rows.filter(({ cells }) => cells.map(columnName).includes(columnName(name)))
        .map((row) => ({ ...row, delimiter, width: row.cells.map(columnName).findLastIndex(Boolean) + 1 })),
    ).sort((a, b) => b.cells.length - a.cells.length);
    if (header === undefined) continue;
    checkTitles(lines.slice(0, i), header, file);
    return header;
  }
  return undefined;
}

/** Titles are skipped, so none may look like a row of data. */
function checkTitles(titles: readonly string[], { width, delimiter, line }: CsvHeader, file: string): void {
  for (const [i, title] of titles.entries()) {
    const filled = title.split(delimiter).flatMap((cell) => cell.trim() || []);
    if (filled.length < Math.min(2, width) || /^(#|sep=)/i.test(filled[0])) continue;
    if (filled.some((cell) => /\s/.test(cell))) continue;
    const cause = `${show(title)} looks like data, but the header comes later, on line ${line}. Put the header first.`;
    throw new InputError(file, i + 1, cause);
  }
}

/** Whether a cell is what spreadsheets write before the sums of a table. */
export function isTotal(cell: string): boolean {
  return /^(grand )?totals?:?$/i.test(cell);
}
