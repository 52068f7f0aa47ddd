// The `files` key of a host: which local file or folder is copied to which path in its program's container.
import { dirname, posix, resolve } from 'node:path';
import { quote } from '../../base/wording';
import { mapOf, text } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import type { FileCopy } from '../common/topology';
import { CannotCopy, FileLister } from './local-files';

/** The folder in a program's container in which catenet keeps its own files. */
export const OWN_FOLDER = '/.catenet';
/** Linux's limits. */
const MAX_PATH_BYTES = 4095;
const MAX_NAME_BYTES = 255;

/** Something else is mounted at these paths when the program starts, so a copy there would be hidden or shared. */
const RESERVED: Readonly<Record<string, string>> = {
  '/dev': 'the kernel',
  '/proc': 'the kernel',
  '/sys': 'the kernel',
  '/etc/hostname': 'catenet',
  '/etc/hosts': 'catenet',
  '/etc/resolv.conf': 'catenet',
  [OWN_FOLDER]: 'catenet',
};

export const FILES = mapOf(text, '^/');

const isAtOrBelow = (folder: string, path: string): boolean => `${path}/`.startsWith(`${folder}/`);
const reservedPathOf = (path: string): string | undefined =>
  Object.keys(RESERVED).find((reserved) => isAtOrBelow(reserved, path));

function problemWithTarget(written: string, target: string): string | undefined {
  if (!written.startsWith('/'))
    return `${quote(written)} is not an absolute path; the key is the path in the container, as in "/etc/app.conf: ./app.conf"`;
  if (/\p{Cc}/u.test(written)) return `the path ${quote(written)} has a control character`;
  const names = written.split('/');
  if (names.includes('..')) return `write the path ${quote(written)} without ".."`;
  if (target === '') return 'nothing can replace "/"; name a file or a folder in it';
  if (
    Buffer.byteLength(target) > MAX_PATH_BYTES ||
    names.some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES)
  )
    return `the path ${quote(written)} is too long for Linux`;
  return undefined;
}

/** `location` is that of the `files` key. Local paths are relative to the folder of the file that names them. */
export function readFiles(entries: ReadonlyMap<string, string>, location: SourceLocation): FileCopy[] {
  const lister = new FileLister();
  const copies = new Map<string, FileCopy & { readonly isFolder: boolean; readonly key: SourceLocation }>();
  for (const [written, local] of entries) {
    const at = location.at(written);
    const target = posix.normalize(written).replace(/\/$/, '');
    const problem =
      problemWithTarget(written, target) ??
      (copies.has(target) ? `the path ${quote(target)} is given twice` : undefined);
    if (problem) {
      at.key.report(problem);
      continue;
    }
    const source = resolve(dirname(location.source.file), local);
    try {
      const listed = lister.list({ target, source }).entries;
      const isFolder = listed[0]?.kind === 'folder';
      const reserved = listed.map(({ path }) => reservedPathOf(posix.join(target, path))).find(Boolean);
      if (reserved)
        at.key.report(`nothing can be copied to ${reserved}, which ${RESERVED[reserved]} provides`);
      else if (!isFolder && written.endsWith('/'))
        at.key.report(`${quote(local)} is a file, so add its name to the path ${quote(written)}`);
      copies.set(target, { target, source, isFolder, key: at.key });
    } catch (error) {
      if (!(error instanceof CannotCopy)) throw error;
      at.report(`cannot copy ${quote(local)}: ${error.file}: ${error.reason}`);
    }
  }
  for (const { target, key } of copies.values()) {
    for (let parent = posix.dirname(target); parent !== '/'; parent = posix.dirname(parent))
      if (copies.get(parent)?.isFolder === false)
        key.report(`${quote(target)} cannot be in ${quote(parent)}, which is a file`);
  }
  return [...copies.values()].map(({ target, source }) => ({ target, source }));
}
