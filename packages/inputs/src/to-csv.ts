import Papa from "papaparse";

const FORMULA = /\s*[=+\-@＝＋－＠]|[\t\r\n']/;
const NUMBER_OR_DATE = /(?!\d+(\.\d+){3}(:\d+)?$)[\s$€£(.,]*\d[\d\s.,:/%)e+-]*([ap]m)?$/;
const MONTH_DATE = /(\d+[\s/-]?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s\d,/-]*$/;
const NOT_TEXT = new RegExp(
  `^(${FORMULA.source}|${NUMBER_OR_DATE.source}|(?=.*\\d)${MONTH_DATE.source}|(true|false)$)`,
  "i",
);

/**
 * Rows as CSV, with CRLF after each and a byte-order mark, by which Excel knows UTF-8. A string that a
 * spreadsheet would take for a formula, a number or a date gets an apostrophe in front, as does one that
 * starts with an apostrophe: dropping one leading apostrophe always gives the string back.
 */
export function toCsv(rows: readonly (readonly (string | number | null | undefined)[])[]): string {
  return `\ufeff${Papa.unparse([...rows], { escapeFormulae: NOT_TEXT })}\r\n`;
}
