/** A file that cannot be read for certain. The message has the file, the line, the cause and the fix. */
export class InputError extends Error {
  override readonly name: string = "InputError";
  readonly file: string;
  /** From 1; `undefined` when the fault is the whole file's. */
  readonly line: number | undefined;

  constructor(file: string, line: number | undefined, cause: string) {
    super(locate(file, line, cause));
    this.file = file;
    this.line = line;
  }
}

export function locate(file: string, line: number | undefined, text: string): string {
  return line === undefined ? `${file}: ${text}` : `${file}, line ${line}: ${text}`;
}
