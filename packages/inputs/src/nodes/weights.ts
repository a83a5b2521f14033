import { show } from "@ringside/core/extend";
import { InputError } from "../input-error.js";

const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
/** 1,250 and 1.250 are a fraction in one country and over a thousand in another. */
const MAYBE_THOUSANDS = /^\+?[1-9]\d{0,2}[.,]\d{3}$/;

/**
 * The decimal mark of a column: the one that its plain cases show, else the one that goes with the delimiter.
 * Gives nothing when it shows both.
 */
export function decimalMark(cells: readonly string[], delimiter: string): string | undefined {
  const plain = cells.filter((cell) => !MAYBE_THOUSANDS.test(cell));
  const marks = [".", ","].filter((mark) => plain.some((cell) => cell.includes(mark)));
  if (marks.length === 0) return delimiter === ";" ? "," : ".";
  return marks.length === 1 ? marks[0] : undefined;
}

export function parseWeight(cell: string, mark: string | undefined, file: string, line: number): number {
  const fail = (cause: string): InputError => new InputError(file, line, `weight ${show(cell)} ${cause}`);
  if (!NUMBER.test(cell)) throw fail("is not a number.");
  const weight = Number(cell.replace(",", "."));
  if (MAYBE_THOUSANDS.test(cell) && (mark === undefined || !cell.includes(mark))) {
    throw fail(
      `may be ${weight} or ${cell.replace(/[.,]/, "")}. Write ${cell}0 or ${cell.replace(/[.,]/, "")}.`,
    );
  }
  if (!(weight > 0 && weight < Infinity)) throw fail("is not a finite number above 0.");
  return weight;
}
