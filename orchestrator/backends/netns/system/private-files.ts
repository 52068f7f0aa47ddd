// Writes the files that a program has in addition to the machine's, or instead of them.
import { accessSync, chmodSync, constants, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { statSync, writeFileSync, type Stats } from 'node:fs';
import { chmod, copyFile, rm, symlink, utimes } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../../base/errors';
import type { Program } from '../../../topology/common/topology';
import { listFiles, toCannotCopy, type ListedCopy } from '../../../topology/programs/local-files';
import { NAME_SERVER, type HostNames } from '../../common/host-names';
import { SETUP_SCRIPT, setupScript } from '../../common/setup-script';

const TEMPORARY_FOLDERS = ['/tmp', '/var/tmp'];
/** These are empty at first. /run has the machine's sockets, and each of them has what its programs left there. */
const EMPTY_FOLDERS = ['/run', ...TEMPORARY_FOLDERS, '/dev', '/proc', '/sys'];
/**
 * Linux cannot make a private copy of a folder that belongs to another user, so an ordinary user's program can create
 * files only in the user's own folders, and in those that have a private copy from the start.
 */
const WRITABLE_FOLDERS = ['/root', '/usr/local/bin', '/var/cache', '/var/lib', '/var/log'];
const FOLDER_MODE = 0o755;
const TEMPORARY_FOLDER_MODE = 0o1777;

export const isWithin = (folder: string, path: string): boolean =>
  path === folder || path.startsWith(`${folder}/`);

export class PrivateFiles {
  /** The folders in which the program sees none of the machine's files. None of them is in another. */
  readonly opaqueFolders = new Set<string>();

  /** `root` is an empty folder. It gets each file under the path that the program will see. */
  constructor(private readonly root: string) {
    for (const folder of EMPTY_FOLDERS) this.addEmptyFolder(folder);
    for (const folder of TEMPORARY_FOLDERS) chmodSync(root + this.resolve(folder), TEMPORARY_FOLDER_MODE);
    for (const folder of WRITABLE_FOLDERS) this.addFolder(this.resolve(folder));
  }

  addNames({ hostname, entries }: HostNames): void {
    const hosts = entries.map(({ name, address }) => `${address}\t${name}\n`).join('');
    this.addFile('/etc/hosts', `127.0.0.1\tlocalhost\n::1\tlocalhost ip6-localhost ip6-loopback\n${hosts}`);
    this.addFile('/etc/hostname', `${hostname}\n`);
    this.addFile('/etc/resolv.conf', `nameserver ${NAME_SERVER}\n`);
    this.addFile('/etc/group', statOf('/etc/group') ? readFileSync('/etc/group') : 'root:x:0:\n');
  }

  /** Throws an InputError if a file cannot be copied. `subject` names the node in it. */
  async addProgram(subject: string, { privateFolders = [], files, setup }: Program): Promise<void> {
    for (const folder of privateFolders) this.addEmptyFolder(folder);
    if (setup) this.addFile(SETUP_SCRIPT, setupScript(setup));
    for (const copy of listFiles(files)) await this.addCopy(subject, copy);
  }

  private addFile(path: string, content: string | Buffer): void {
    const folder = this.resolve(dirname(path));
    this.addFolder(folder);
    writeFileSync(join(this.root, folder, basename(path)), content, { mode: 0o644 });
  }

  private addEmptyFolder(given: string): void {
    const path = this.resolve(given);
    this.addFolder(path);
    this.makeOpaque(path);
  }

  private makeOpaque(path: string): void {
    if (this.isHidden(path)) return;
    for (const other of this.opaqueFolders) if (isWithin(path, other)) this.opaqueFolders.delete(other);
    this.opaqueFolders.add(path);
  }

  /** `path` is resolved. */
  private addFolder(path: string): void {
    if (statOf(this.root + path)) return;
    this.addFolder(dirname(path));
    mkdirSync(this.root + path);
    chmodSync(this.root + path, FOLDER_MODE);
    // A folder that the user cannot read would keep the program from creating files in it.
    if (this.machineStat(path) && !isReadable(path)) this.makeOpaque(path);
  }

  private async addCopy(subject: string, { source, target, entries }: ListedCopy): Promise<void> {
    const refuse = (reason: string): never => {
      throw new InputError(`${subject}: cannot copy ${source} to ${target}: ${reason}`);
    };
    for (const entry of entries) {
      const given = join(target, entry.path);
      const folder = this.resolve(entry.kind === 'folder' ? given : dirname(given));
      const isNew = this.stat(folder) === undefined;
      for (let part = folder; !statOf(this.root + part)?.isDirectory(); part = dirname(part))
        if (this.stat(part)?.isDirectory() === false) refuse(`${part} is not a folder`);
      this.addFolder(folder);
      if (entry.kind === 'folder') {
        if (isNew) await chmod(this.root + folder, entry.mode);
        continue;
      }
      const path = join(folder, basename(given));
      if (this.stat(path)?.isDirectory()) refuse(`${path} is a folder; add the file's name to the path`);
      const copy = this.root + path;
      await rm(copy, { force: true });
      if (entry.kind === 'link') {
        await symlink(entry.target, copy);
        continue;
      }
      await copyFile(entry.source, copy).catch((error: unknown) => {
        throw toCannotCopy(entry.source, error);
      });
      await chmod(copy, entry.mode);
      await utimes(copy, entry.mtime, entry.mtime);
    }
  }

  /** Follows the machine's links on the way to a folder, such as /bin and /var/run, so that a copy does not replace them. */
  private resolve(path: string): string {
    if (path === '/') return path;
    const resolved = join(this.resolve(dirname(path)), basename(path));
    return this.machineStat(resolved)?.isDirectory() ? realpathSync.native(resolved) : resolved;
  }

  private isHidden(path: string): boolean {
    return [...this.opaqueFolders].some((folder) => isWithin(folder, path));
  }

  private machineStat(path: string): Stats | undefined {
    return this.isHidden(path) ? undefined : statOf(path);
  }

  /** What the program would find at a resolved path. */
  private stat(path: string): Stats | undefined {
    return statOf(this.root + path) ?? this.machineStat(path);
  }
}

/** Undefined for a file that does not exist or cannot be reached. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isReadable(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
