// Lists the local files that a program gets copies of. The list is made when a topology is read, to refuse a mistake
// before anything starts, and again for each copy, because the files may have changed since.
import { accessSync, constants, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import { describeFileError, InputError } from '../../base/errors';
import type { FileCopy } from '../common/topology';

/** The limits for all the `files` of one host together. */
export const FILE_LIMITS = { bytes: 2 ** 30, entries: 50_000, depth: 64 } as const;
const PERMISSION_BITS = 0o777;

interface EntryBase {
  /** The path below the copied folder, with "/" as the separator. It is empty for the copied file or folder itself. */
  readonly path: string;
  readonly mode: number;
  readonly mtime: Date;
}

export type LocalEntry = EntryBase &
  (
    | { readonly kind: 'folder' }
    | { readonly kind: 'file'; readonly source: string; readonly size: number }
    | { readonly kind: 'link'; readonly target: string }
  );

export interface ListedCopy extends FileCopy {
  /** A folder comes before its contents, and names are sorted. */
  readonly entries: readonly LocalEntry[];
}

export class CannotCopy extends InputError {
  constructor(
    readonly file: string,
    readonly reason: string,
  ) {
    super(`${file}: cannot copy it: ${reason}`);
  }
}

/** Lists the copies of one host, and counts them against the limits. */
export class FileLister {
  private bytes = 0;
  private count = 0;

  constructor(private readonly limits: Record<keyof typeof FILE_LIMITS, number> = FILE_LIMITS) {}

  /** Throws CannotCopy. */
  list(copy: FileCopy): ListedCopy {
    const entries: LocalEntry[] = [];
    const root = reading(copy.source, () => realpathSync(copy.source));
    /** `parents` has the real paths of the folders on the way to this entry. */
    const visit = (source: string, path: string, parents: readonly string[]): void => {
      const stats = reading(source, () => statSync(source));
      const common = { path, mode: stats.mode & PERMISSION_BITS, mtime: stats.mtime };
      const target = path !== '' && stats.isFile() ? targetWithin(root, source, path) : undefined;
      this.countEntry(copy, stats.isFile() && target === undefined ? stats.size : 0, parents.length);
      if (target !== undefined) {
        entries.push({ ...common, kind: 'link', target });
      } else if (stats.isFile()) {
        reading(source, () => accessSync(source, constants.R_OK));
        entries.push({ ...common, kind: 'file', source, size: stats.size });
      } else if (stats.isDirectory()) {
        const real = reading(source, () => realpathSync(source));
        if (parents.some((parent) => isWithin(real, parent)))
          throw new CannotCopy(source, 'it is a link to a folder that contains it');
        entries.push({ ...common, kind: 'folder' });
        for (const name of reading(source, () => readdirSync(source)).sort())
          visit(join(source, name), posix.join(path, name), [...parents, real]);
      } else {
        throw new CannotCopy(source, 'it is a device, a pipe or a socket, and not a file or a folder');
      }
    };
    visit(copy.source, '', []);
    return { ...copy, entries };
  }

  private countEntry({ source }: FileCopy, size: number, depth: number): void {
    const { limits } = this;
    if (depth > limits.depth)
      throw new CannotCopy(source, `its folders are nested more than ${limits.depth} deep`);
    if (++this.count > limits.entries)
      throw new CannotCopy(source, `one host can be given at most ${limits.entries} files and folders`);
    if ((this.bytes += size) > limits.bytes)
      throw new CannotCopy(source, `one host can be given at most ${limits.bytes / 2 ** 20} MiB of files`);
  }
}

/** Lists the copies of one host in the order in which they are made: a folder before what is put into it. */
export function listFiles(copies: readonly FileCopy[] = []): ListedCopy[] {
  const lister = new FileLister();
  return copies.toSorted((a, b) => (a.target < b.target ? -1 : 1)).map((copy) => lister.list(copy));
}

export function reading<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw toCannotCopy(file, error);
  }
}

export function toCannotCopy(file: string, error: unknown): CannotCopy {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ELOOP') return new CannotCopy(file, 'its links form a loop');
  // In these two cases "no such file" would puzzle a user who sees the file in its folder.
  if (code === 'ENOENT' && lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink())
    return new CannotCopy(file, 'it is a link to a file or folder that does not exist');
  if (code === 'ENOENT' && file.includes('\ufffd'))
    return new CannotCopy(file, 'its name is not valid UTF-8');
  return new CannotCopy(file, describeFileError(error));
}

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/**
 * A link to another file of the copied folder stays a link, because a script in node_modules/.bin, for example, finds
 * its modules from its real place. Any other link is replaced by what it points to. Undefined for those, and for a file.
 */
function targetWithin(root: string, source: string, path: string): string | undefined {
  if (!reading(source, () => lstatSync(source)).isSymbolicLink()) return undefined;
  const real = reading(source, () => realpathSync(source));
  return isWithin(root, real) ? relative(join(root, path, '..'), real).replaceAll(sep, '/') : undefined;
}
