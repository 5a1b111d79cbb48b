import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';

/** Follows a text file that another process will create and append to. */
export class GrowingFile {
  text = '';
  private offset = 0;
  private readonly decoder = new StringDecoder();

  constructor(
    private readonly path: string,
    private readonly onText?: (text: string) => void,
  ) {}

  readNewText(): void {
    const size = statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
    if (size <= this.offset) return;
    const buffer = Buffer.alloc(size - this.offset);
    const file = openSync(this.path, 'r');
    const length = readSync(file, buffer, { position: this.offset });
    closeSync(file);
    this.offset += length;
    const text = this.decoder.write(buffer.subarray(0, length));
    this.text += text;
    this.onText?.(text);
  }
}
