import { json } from "./escape.js";
import { write } from "./streams.js";

/** Writes one JSON object, of which one array is too long to hold. It has an item a line. */
export class JsonStream {
  /** Held back until there is more to write, so that an early error leaves the output empty. */
  private opening: string;
  private separator = "\n";

  /** @param head The fields before the array: at least one. */
  constructor(head: object, arrayName: string) {
    this.opening = `${json(head).slice(0, -1)},${json(arrayName)}:[`;
  }

  add(items: readonly unknown[]): Promise<void> {
    let text = "";
    for (const item of items) {
      text += this.separator + json(item);
      this.separator = ",\n";
    }
    return this.send(text);
  }

  /** @param tail The fields after the array. */
  end(tail?: object): Promise<void> {
    return this.send(tail === undefined ? "\n]}\n" : `\n],${json(tail).slice(1)}\n`);
  }

  private send(text: string): Promise<void> {
    const { opening } = this;
    this.opening = "";
    return write(opening + text);
  }
}
