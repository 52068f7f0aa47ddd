import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { fileTrouble, InputError } from '../errors';

export const MAX_FILE_BYTES = 16 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** The file could not be opened or read; whoever named it can say where. */
export class UnreadableFile extends InputError {
  constructor(
    file: string,
    readonly trouble: string,
  ) {
    super(`${file}: cannot read it: ${trouble}`);
  }
}

/** A file's text: UTF-8, or UTF-16 with a byte-order mark, with any line ends. */
export function readText(file: string): string {
  const bytes = readBounded(file);
  const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
  const encoding = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  const bad = encoding === 'utf-8' && !isUtf8(bytes) ? text.indexOf('\ufffd') : text.indexOf('\0');
  if (bad < 0) return text;
  const lines = text.slice(0, bad).split('\n');
  const place = `${file}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
  throw new InputError(`${place}: this is not UTF-8 text; save the file as UTF-8`);
}

/** Reads rather than asks for the size, because a pipe or a device has none. */
function readBounded(file: string): Buffer {
  const chunks: Buffer[] = [];
  let total = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    for (let size = -1; size !== 0 && total <= MAX_FILE_BYTES; total += size) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      size = readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, size));
    }
  } catch (error) {
    throw new UnreadableFile(file, fileTrouble(error));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (total > MAX_FILE_BYTES) throw new InputError(`${file}:1:1: the file is larger than the limit of 16 MB`);
  return Buffer.concat(chunks);
}
