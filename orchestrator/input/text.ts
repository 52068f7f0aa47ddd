import { closeSync, openSync, readSync } from 'node:fs';
import { describeFileError, InputError } from '../base/errors';
import { decodeText } from './encoding';

export const MAX_FILE_BYTES = 16 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** The file could not be opened or read; the caller can add where the file was named. */
export class UnreadableFile extends InputError {
  constructor(
    file: string,
    readonly reason: string,
  ) {
    super(`${file}: cannot read it: ${reason}`);
  }
}

/** A file's text, in whichever encoding it was saved, with `\n` for every line end. */
export function readText(file: string): string {
  const bytes = readStart(file, MAX_FILE_BYTES + 1);
  if (bytes.length > MAX_FILE_BYTES)
    throw new InputError(`${file}:1:1: the file is larger than the limit of 16 MB`);
  return decodeText(bytes, file);
}

/** Enough of a file's text to tell what kind of file it is, even if `readText` would refuse its size or its encoding. */
export function peekText(file: string): string {
  const bytes = readStart(file, MAX_FILE_BYTES);
  try {
    return decodeText(bytes, file);
  } catch {
    return bytes.toString('latin1').replaceAll('\0', '');
  }
}

/** Reads up to `maxBytes`. It does not ask for the file's size, because a pipe or a device has none. */
export function readStart(file: string, maxBytes: number): Buffer {
  const chunks: Buffer[] = [];
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    for (let size = -1, total = 0; size !== 0 && total < maxBytes; total += size) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, maxBytes - total));
      size = readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, size));
    }
  } catch (error) {
    throw new UnreadableFile(file, describeFileError(error));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return Buffer.concat(chunks);
}
