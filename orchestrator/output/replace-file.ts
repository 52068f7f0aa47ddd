// Writes a file whole, or leaves it as it was. The library write-file-atomic is not used, because it
// treats a short write as complete, and a full disk causes short writes.
import { randomUUID } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  lstatSync,
  openSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { codeOf } from './error-code';
import { makeFolder } from './folders';

/** Linux's limit on a chain of symbolic links. Opening a longer chain fails with ELOOP. */
const MAX_LINKS = 40;
/** The folders that /dev/stdout and similar links lead to. The names in them are open file descriptors. */
const DESCRIPTOR_FOLDER = /^\/(dev|proc\/.+)\/fd$/;
/** The file cannot be renamed over: its folder is not writable, it has another owner, or it is mounted by itself. */
const NO_RENAME = ['EACCES', 'EPERM', 'EROFS', 'EBUSY', 'EXDEV', 'EINVAL'];

/** The regular file that a path leads to, which need not exist. Undefined for a pipe, a device or a descriptor. */
function regularFileOf(file: string): string | undefined {
  let path = file;
  for (let links = 0; links < MAX_LINKS; links++) {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats === undefined) return path;
    const folder = realpathSync.native(dirname(path));
    if (DESCRIPTOR_FOLDER.test(folder)) return undefined;
    path = join(folder, basename(path));
    if (!stats.isSymbolicLink()) return stats.isFile() ? path : undefined;
    const link = readlinkSync(path);
    path = isAbsolute(link) ? link : `${folder}${sep}${link}`;
  }
  return undefined;
}

/** Whether a second write replaces the first. The reader of a pipe or a device would get both. */
export function isReplaceable(file: string): boolean {
  try {
    return regularFileOf(file) !== undefined;
  } catch {
    return false; // The attempt to write it will report the problem.
  }
}

/**
 * A link stays a link, and the file keeps its mode and owner. A pipe or a device is simply written. With `sync`, the
 * content is on the disk before it replaces the old file.
 */
export function replaceFile(file: string, content: string | Buffer, { sync = true } = {}): void {
  makeFolder(dirname(file));
  const path = regularFileOf(file);
  if (path === undefined) return writeFileSync(file, content);
  const old = statSync(path, { throwIfNoEntry: false });
  if (old) accessSync(path, constants.W_OK);
  try {
    writeAndRename(path, content, old, sync);
  } catch (error) {
    if (old === undefined || !NO_RENAME.includes(codeOf(error))) throw error;
    writeInPlace(path, Buffer.from(content));
  }
}

function writeAndRename(path: string, content: string | Buffer, old: Stats | undefined, sync: boolean): void {
  const temporary = `${dirname(path)}${sep}.catenet-${randomUUID()}.tmp`;
  const descriptor = openSync(temporary, 'wx', old?.mode);
  try {
    try {
      if (old) copyPermissions(old, descriptor);
      writeFileSync(descriptor, content);
      if (sync) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

function copyPermissions({ uid, gid, mode }: Stats, descriptor: number): void {
  const made = fstatSync(descriptor);
  if (made.uid !== uid || made.gid !== gid) fchownSync(descriptor, uid, gid);
  if (made.mode !== mode) fchmodSync(descriptor, mode);
}

/** Not atomic, but a write that fails is undone. */
function writeInPlace(path: string, content: Buffer): void {
  const old = readFileSync(path);
  const descriptor = openSync(path, 'r+');
  let written = 0;
  try {
    while (written < content.length) written += writeSync(descriptor, content, written);
    ftruncateSync(descriptor, content.length);
  } catch (error) {
    ftruncateSync(descriptor, old.length);
    writeSync(descriptor, old, 0, Math.min(written, old.length), 0);
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

/** Removes the file that a path leads to, or empties it if its folder is not writable. */
export function discardFile(file: string): void {
  const path = regularFileOf(file);
  if (path === undefined) return;
  try {
    rmSync(path, { force: true });
  } catch {
    writeFileSync(path, '');
  }
}
