import { closeSync, openSync, readSync } from 'node:fs';
import { fileTrouble, InputError } from '../errors';
import { decodeText } from './encoding';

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

/** A file's text, in whichever encoding it was saved, with `\n` for every line end. */
export function readText(file: string): string {
  return decodeText(readBounded(file), file);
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
