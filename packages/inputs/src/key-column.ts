import { show } from "@ringside/core/extend";
import { InputError } from "./input-error.js";
import { HEADER_LINES, MAX_LINE_BYTES } from "./limits.js";
import { columnName, findHeader } from "./text/csv-header.js";
import { type CsvRow, checkWidth, DELIMITERS, parseCsv, quoteError, skipLines } from "./text/csv-rows.js";
import { countLines, type TextBlock } from "./text/read-text.js";

interface Layout {
  readonly delimiter: string;
  readonly index: number;
  readonly width: number;
}

/** Takes one column from a CSV that arrives as whole lines. */
export class KeyColumn {
  private readonly file: string;
  private readonly column: string;
  private layout: Layout | undefined;
  /** The first lines, until they show the layout; later, a row whose quote is still open. */
  private held: TextBlock = { text: "", firstLine: 1 };

  constructor(file: string, column: string) {
    this.file = file;
    this.column = column;
  }

  read(lines: string): string[] {
    this.held = { text: this.held.text + lines, firstLine: this.held.firstLine };
    return this.layout === undefined && countLines(this.held.text) < HEADER_LINES ? [] : this.take(false);
  }

  end(): string[] {
    return this.held.text.trim() === "" ? [] : this.take(true);
  }

  private take(isLast: boolean): string[] {
    this.layout ??= /^[1-9]\d*$/.test(this.column) ? this.layoutByNumber() : this.layoutByName();
    const { layout, held } = this;
    const { rows, rest } = parseCsv(held, layout.delimiter);
    const keys = rows.flatMap((row) => this.keyOf(row, layout));
    if (rest && (isLast || !rest.unclosed || rest.text.length > MAX_LINE_BYTES)) {
      throw quoteError(this.file, rest);
    }
    this.held = rest ?? { text: "", firstLine: held.firstLine + countLines(held.text) };
    return keys;
  }

  private keyOf(row: CsvRow, { index, width }: Layout): string | [] {
    const { cells, line } = row;
    if (width > 1 && cells.length === 1 && cells[0].trim() === "") return [];
    checkWidth(this.file, row, width);
    if (cells.length < width) {
      throw new InputError(this.file, line, `the row has only ${cells.length} of the ${width} cells.`);
    }
    if (cells[index] !== "") return cells[index];
    throw new InputError(
      this.file,
      line,
      `column ${show(this.column)} is empty. Fill it, or remove the row.`,
    );
  }

  private layoutByName(): Layout {
    const { file, column, held } = this;
    const header = findHeader(held.text, column, file);
    if (header === undefined) {
      const first = held.text.trimStart().split("\n", 1)[0];
      throw new InputError(
        file,
        undefined,
        `no header has a column ${show(column)}. It starts ${show(first)}.`,
      );
    }
    const { cells, delimiter, line, width } = header;
    const isExact = cells.includes(column);
    const matches = (cell: string): boolean =>
      isExact ? cell === column : columnName(cell) === columnName(column);
    if (cells.filter(matches).length > 1) {
      throw new InputError(file, line, `two columns are named ${show(column)}. Rename one.`);
    }
    this.held = skipLines(held.text, line);
    return { delimiter, index: cells.findIndex(matches), width };
  }

  /** With no header to go by, the delimiter is the one that parts each of the first rows. */
  private layoutByNumber(): Layout {
    const { file, column, held } = this;
    const layouts = DELIMITERS.flatMap((delimiter) => {
      const rows = parseCsv(held, delimiter).rows.filter(({ line }) => line <= HEADER_LINES);
      if (rows.length === 0 || rows.some(({ cells }) => cells.length === 1)) return [];
      return { delimiter, index: Number(column) - 1, width: rows[0].cells.length };
    });
    const [layout = { delimiter: ",", index: Number(column) - 1, width: 1 }, other] = layouts;
    if (other !== undefined) {
      const cause = `both ${show(layout.delimiter)} and ${show(other.delimiter)} may part its cells. Add a header, and name the column.`;
      throw new InputError(file, undefined, cause);
    }
    if (layout.index < layout.width) return layout;
    throw new InputError(file, undefined, `its first rows do not all have a column ${column}.`);
  }
}
