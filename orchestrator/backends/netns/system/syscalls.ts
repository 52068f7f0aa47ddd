// The Linux system calls that Node lacks. The constants are from Linux's headers, and the same on every architecture.
import { closeSync, constants } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { once } from '../../../../node/base/lazy';
import { loadLibc, type Libc } from '../../../../node/platform/libc';
import { EnvironmentError } from '../../../base/errors';

export const MS = { readOnly: 1, noSuid: 2, noDev: 4, noExec: 8, bind: 0x1000, recursive: 0x4000 } as const;

const SYS_PIDFD_SEND_SIGNAL = 424;
const SYS_CLOSE_RANGE = 436;
const SYS_MOUNT_SETATTR = 442;
const AT_FDCWD = -100;
const AT_RECURSIVE = 0x8000;
const MOUNT_ATTR_RDONLY = 1n;
const MNT_DETACH = 2;
const O_CLOEXEC = 0x80000;
const CLOSE_RANGE_CLOEXEC = 4;
const P_PID = 1;
/** WNOHANG, WEXITED and WNOWAIT: ask without waiting, and leave the child for Node to collect. */
const PEEK_AT_EXIT = 0x1 | 0x4 | 0x1000000;
const SIGINFO_BYTES = 128;

const REMEDIES: Readonly<Record<string, string>> = {
  ENOSPC: '; raise the limits in /proc/sys/user, or use a smaller topology',
  EMFILE: '; raise the limit of open files, or use a smaller topology',
};

export class SystemCallError extends EnvironmentError {
  constructor(
    doing: string,
    readonly code: string,
  ) {
    super(`the kernel refused to ${doing}: ${code}${REMEDIES[code] ?? ''}`);
  }
}

const PROTOTYPES = {
  unshare: 'int unshare(int)',
  setns: 'int setns(int, int)',
  mount: 'int mount(const char *, const char *, const char *, unsigned long, const char *)',
  umount: 'int umount2(const char *, int)',
  pivotRoot: 'int pivot_root(const char *, const char *)',
  sethostname: 'int sethostname(const char *, size_t)',
  pipe: 'int pipe2(void *, int)',
  openat: 'int openat(int, const char *, int)',
  fchdir: 'int fchdir(int)',
  waitid: 'int waitid(int, int, void *, int)',
  // glibc has had functions for all of these only since 2.36.
  closeRange: 'long syscall(long, long, long, long)',
  mountSetattr: 'long syscall(long, long, const char *, long, void *, size_t)',
  pidfdSendSignal: 'long syscall(long, long, long, void *, long)',
} as const;

type Functions = Record<keyof typeof PROTOTYPES | 'errno', ReturnType<Libc['declare']>>;
const libc = once((): Functions => {
  const { declare, errno } = loadLibc();
  const entries = Object.entries(PROTOTYPES).map(([name, prototype]) => [name, declare(prototype)]);
  return { ...Object.fromEntries(entries), errno } as Functions;
});

function check(doing: string, result: number): number {
  if (result < 0) throw new SystemCallError(doing, getSystemErrorName(-libc().errno()));
  return result;
}

export function unshare(flags: number, what: string): void {
  check(`create ${what}`, libc().unshare(flags));
}

export function setns(descriptor: number): void {
  check('enter a namespace', libc().setns(descriptor, 0));
}

export function mount(type: string, target: string, flags = 0, options = ''): void {
  check(`mount ${type} on ${target}`, libc().mount(type, target, type, flags, options));
}

/** Shows a file or folder, with all the mounts in it, at a second place. */
export function bind(source: string, target: string): void {
  check(`bind ${source} to ${target}`, libc().mount(source, target, null, MS.bind | MS.recursive, null));
}

export function bindReadOnly(source: string, target: string): void {
  bind(source, target);
  setReadOnly(target, true);
}

/** Changes a mount, and all the mounts in it. */
export function setReadOnly(target: string, isReadOnly: boolean): void {
  const [set, clear] = isReadOnly ? [MOUNT_ATTR_RDONLY, 0n] : [0n, MOUNT_ATTR_RDONLY];
  const attributes = new BigUint64Array([set, clear, 0n, 0n]);
  check(
    `change the mount ${target}, which needs Linux 5.12`,
    libc().mountSetattr(SYS_MOUNT_SETATTR, AT_FDCWD, target, AT_RECURSIVE, attributes, attributes.byteLength),
  );
}

/** Makes a mount point the root of the mount namespace, and drops every mount outside it, as pivot_root(2) describes. */
export function changeRoot(folder: string): void {
  const descriptor = openAt(AT_FDCWD, folder);
  try {
    changeFolder(descriptor);
  } finally {
    closeSync(descriptor);
  }
  check('change the root folder', libc().pivotRoot('.', '.'));
  check('unmount the old root folder', libc().umount('.', MNT_DETACH));
}

export function changeFolder(descriptor: number): void {
  check('change the working folder', libc().fchdir(descriptor));
}

export function openAt(folder: number, path: string, flags = constants.O_RDONLY): number {
  return check(`open ${path}`, libc().openat(folder, path, flags | O_CLOEXEC));
}

/** Marks every descriptor except the standard three. */
export function closeAllOnExec(): void {
  const result = libc().closeRange(SYS_CLOSE_RANGE, 3, 2 ** 31 - 1, CLOSE_RANGE_CLOEXEC);
  check('hide descriptors from programs, which needs Linux 5.12', result);
}

export function setHostname(name: string): void {
  check('set the hostname', libc().sethostname(name, Buffer.byteLength(name)));
}

export function pipe(): { readonly read: number; readonly write: number } {
  const ends = new Int32Array(2);
  check('create a pipe', libc().pipe(ends, O_CLOEXEC));
  const [read = -1, write = -1] = ends;
  return { read, write };
}

/** `processFolder` is a descriptor of the process's folder in any /proc. */
export function sendSignal(processFolder: number, signal: number): void {
  check('send a signal', libc().pidfdSendSignal(SYS_PIDFD_SEND_SIGNAL, processFolder, signal, null, 0));
}

/** Whether a child of this process runs at this moment. Node reports an exit only in a later turn of its event loop. */
export function isChildRunning(pid: number): boolean {
  const info = Buffer.alloc(SIGINFO_BYTES);
  return libc().waitid(P_PID, pid, info, PEEK_AT_EXIT) === 0 && info.readInt32LE(0) === 0;
}
