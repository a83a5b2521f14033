import { styleText } from "node:util";

export type Style = "bold" | "dim" | "yellow" | "red";

/** Styles text for standard output, if that is a terminal with colours and NO_COLOR is not set. */
export function paint(style: Style | undefined, text: string): string {
  const { stdout, env } = process;
  if (style === undefined || env.NO_COLOR || !stdout.isTTY || !stdout.hasColors()) return text;
  return styleText(style, text);
}
