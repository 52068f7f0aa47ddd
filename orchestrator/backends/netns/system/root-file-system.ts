// The file system that a program sees: the machine's files, with the program's private files over them. What the program
// writes goes to the workspace. Where Linux cannot arrange that, the machine's files are read-only.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { createNamespace, type Namespaces } from './namespaces';
import { isReadable, isWithin, PrivateFiles, statOf } from './private-files';
import { bind, bindReadOnly, changeRoot, mount, MS, setReadOnly, SystemCallError } from './syscalls';
import type { Workspace, WorkspaceFolder } from './workspace';

const DEVICES = ['null', 'zero', 'full', 'random', 'urandom', 'tty', 'net/tun'];
const DEVICE_LINKS = {
  fd: '/proc/self/fd',
  stdin: '/proc/self/fd/0',
  stdout: '/proc/self/fd/1',
  stderr: '/proc/self/fd/2',
  ptmx: 'pts/ptmx',
};
const KERNEL_FILE_SYSTEM = MS.noSuid | MS.noDev | MS.noExec;
/** If real root runs catenet, a program could change the whole machine's settings through these. */
const MACHINE_SETTINGS = ['sys', 'sysrq-trigger', 'irq', 'bus', 'fs', 'acpi', 'scsi', 'asound', 'driver'];

export interface RootOptions {
  /** The machine's Unix sockets, which a program must not reach. */
  readonly sockets: readonly string[];
  /** Folders of the machine that the program needs, although they are in one of its empty folders. */
  readonly neededFolders: readonly string[];
  /** Folders of the workspace that the program shares with others, by their paths in the program. */
  readonly sharedFolders: ReadonlyMap<string, WorkspaceFolder>;
}

export class RootFileSystem {
  /** Add to these before `mount`. */
  readonly files: PrivateFiles;
  private readonly folder: WorkspaceFolder;
  /** The paths, in the workspace's namespace, of the private files and of the root that is being put together. */
  private readonly upper: string;
  private readonly root: string;
  private overlayCount = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: RootOptions,
  ) {
    this.folder = workspace.createFolder();
    for (const name of ['upper', 'root', 'work']) mkdirSync(join(this.folder.outside, name));
    [this.upper, this.root] = [`${this.folder.inside}/upper`, `${this.folder.inside}/root`];
    this.files = new PrivateFiles(`${this.folder.outside}/upper`);
  }

  /** Whether the program has written a file of that path, in a folder that the machine does not have. */
  has(path: string): boolean {
    return existsSync(this.outsidePathOf(path));
  }

  /** Removes such a file, if there is one. */
  remove(path: string): void {
    rmSync(this.outsidePathOf(path), { force: true });
  }

  /** Returns a mount namespace whose root is this file system. Each run of the program gets a copy of it. */
  mount(): Namespaces {
    const { root, upper, files, options } = this;
    const { descriptor } = createNamespace('mnt', this.workspace.namespaces, () => {
      bind(upper, root);
      this.showEntries('/');
      for (const folder of files.opaqueFolders) bind(upper + folder, root + folder);
      for (const folder of options.neededFolders) this.showFolder(folder);
      for (const [path, { inside }] of options.sharedFolders) {
        mkdirSync(root + path, { recursive: true });
        bind(inside, root + path);
      }
      this.addDevices();
      // Linux mounts a new /proc or /sys only in a namespace that still has one.
      mount('proc', `${root}/proc`, KERNEL_FILE_SYSTEM);
      mountSysfs(`${root}/sys`);
      changeRoot(root);
    });
    return { mnt: descriptor };
  }

  private outsidePathOf(path: string): string {
    return `${this.folder.outside}/upper${path}`;
  }

  /** Adds the entries of one of the machine's folders to the private folder of the same path. */
  private showEntries(folder: string): void {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const own = statOf(this.upper + path);
      if (this.files.opaqueFolders.has(path) || (own && !(own.isDirectory() && entry.isDirectory())))
        continue;
      try {
        if (entry.isSymbolicLink()) symlinkSync(readlinkSync(path), this.upper + path);
        else if (entry.isFile()) this.showFile(path);
        else if (entry.isDirectory() && (own ?? folder === '/')) this.showFolder(path);
        else if (entry.isDirectory()) this.showReadOnly(path);
      } catch (error) {
        // The machine's programs may remove an entry at any time.
        if (existsSync(path)) throw error;
      }
    }
  }

  private showFolder(path: string): void {
    const hasOwnFiles = mkdirSync(this.upper + path, { recursive: true }) === undefined;
    if (!isReadable(path) || this.mountOverlay(path)) return;
    if (hasOwnFiles) this.showEntries(path);
    else this.showReadOnly(path);
  }

  /** False if Linux refuses, as it does for a folder that has another mount in it. A socket does not work through an overlay. */
  private mountOverlay(path: string): boolean {
    const work = `${this.folder.inside}/work/${++this.overlayCount}`;
    mkdirSync(work);
    const escaped = path.replace(/[,:\\]/g, '\\$&');
    const options = `lowerdir=${escaped},upperdir=${this.upper}${escaped},workdir=${work},userxattr`;
    try {
      mount('overlay', this.root + path, 0, options);
      return true;
    } catch (error) {
      if (error instanceof SystemCallError) return false;
      throw error;
    }
  }

  private showReadOnly(path: string): void {
    mkdirSync(this.upper + path, { recursive: true });
    if (!isReadable(path)) return;
    bindReadOnly(path, this.root + path);
    for (const socket of this.options.sockets)
      if (isWithin(path, socket) && statOf(socket)?.isSocket()) bindReadOnly('/dev/null', this.root + socket);
  }

  private showFile(path: string): void {
    writeFileSync(this.upper + path, '');
    bindReadOnly(path, this.root + path);
  }

  private addDevices(): void {
    const dev = `${this.upper}/dev`;
    for (const name of ['net', 'pts', 'shm']) mkdirSync(join(dev, name));
    for (const name of DEVICES) if (existsSync(`/dev/${name}`)) this.showFile(`/dev/${name}`);
    for (const [name, target] of Object.entries(DEVICE_LINKS)) symlinkSync(target, join(dev, name));
    mount('devpts', `${this.root}/dev/pts`, MS.noSuid | MS.noExec, 'newinstance,ptmxmode=0666');
  }
}

/** Call this in the mount and network namespaces of a program that is about to start, once it has its own /proc. */
export function mountForOneRun(): void {
  mountSysfs('/sys');
  mount('tmpfs', '/dev/shm', MS.noSuid | MS.noDev, 'mode=1777');
  for (const path of MACHINE_SETTINGS.map((name) => `/proc/${name}`))
    if (existsSync(path)) bindReadOnly(path, path);
  // The network's settings are the node's own.
  bind('/proc/sys/net', '/proc/sys/net');
  setReadOnly('/proc/sys/net', false);
}

/** Linux refuses if parts of the machine's /sys are covered, as in a container. Few programs need it, so it stays empty then. */
function mountSysfs(target: string): void {
  try {
    mount('sysfs', target, KERNEL_FILE_SYSTEM | MS.readOnly);
  } catch (error) {
    if (!(error instanceof SystemCallError && error.code === 'EPERM')) throw error;
  }
}
