// Linux namespaces, held by descriptors. The main thread enters them for the length of a synchronous function: what it
// opens or spawns meanwhile stays in them. The other threads of the process never leave its own namespaces.
import { closeSync, openSync } from 'node:fs';
import { changeFolder, closeAllOnExec, openAt, setns, unshare } from './syscalls';

const CLONE_FS = 0x200;
const O_PATH = 0x200000;
const KINDS = {
  mnt: { flag: 0x20000, name: 'a mount namespace' },
  uts: { flag: 0x4000000, name: 'a UTS namespace' },
  ipc: { flag: 0x8000000, name: 'an IPC namespace' },
  pid: { flag: 0x20000000, name: 'a PID namespace' },
  net: { flag: 0x40000000, name: 'a network namespace' },
} as const;

export type NamespaceKind = keyof typeof KINDS;
export const NAMESPACE_KINDS = Object.keys(KINDS) as readonly NamespaceKind[];

/** A descriptor for each of some kinds of namespace. */
export type Namespaces = Readonly<Partial<Record<NamespaceKind, number>>>;

interface Home {
  readonly namespaces: Required<Namespaces>;
  /** The thread's folder of namespaces in /proc, which cannot be found by its path from a program's mount namespace. */
  readonly links: number;
  readonly workingFolder: number;
}

let home: Home | undefined;

function openHome(): Home {
  // The thread could not return to the machine's own namespaces of these kinds.
  for (const { flag, name } of [KINDS.uts, KINDS.ipc]) unshare(flag, name);
  return {
    namespaces: openNamespacesOf('thread-self'),
    links: openSync('/proc/thread-self/ns', 'r'),
    workingFolder: openSync('/proc/thread-self/cwd', O_PATH),
  };
}

export function openNamespacesOf(pid: number | 'thread-self'): Required<Namespaces> {
  const opened: Partial<Record<NamespaceKind, number>> = {};
  try {
    for (const kind of NAMESPACE_KINDS) opened[kind] = openSync(`/proc/${pid}/ns/${kind}`, 'r');
  } catch (error) {
    closeNamespaces(opened);
    throw error;
  }
  return opened as Required<Namespaces>;
}

export function closeNamespaces(namespaces: Namespaces): void {
  for (const descriptor of Object.values(namespaces)) closeSync(descriptor);
}

/** Runs `work` in the namespaces `existing`, and in new ones of the kinds `fresh`. Calls cannot be nested. */
export function inNamespaces<T>(existing: Namespaces, fresh: readonly NamespaceKind[], work: () => T): T {
  const { namespaces, workingFolder } = (home ??= openHome());
  const changed = new Set([...(Object.keys(existing) as NamespaceKind[]), ...fresh]);
  // A thread can change its mount namespace only if no other shares its root folder, as each that it has started does.
  if (changed.has('mnt')) unshare(CLONE_FS, 'a root folder for one thread');
  // A child must not inherit another node's device, nor a descriptor that catenet itself has inherited.
  closeAllOnExec();
  try {
    for (const descriptor of Object.values(existing)) setns(descriptor);
    for (const kind of fresh) unshare(KINDS[kind].flag, KINDS[kind].name);
    return work();
  } finally {
    for (const kind of changed) setns(namespaces[kind]);
    if (changed.has('mnt')) changeFolder(workingFolder);
  }
}

/** Creates a namespace, starting from `parent`, and runs `setUp` in it. It lasts at least until `descriptor` is closed. */
export function createNamespace<T>(
  kind: 'mnt' | 'net',
  parent: Namespaces,
  setUp: () => T,
): { readonly descriptor: number; readonly result: T } {
  const { links } = (home ??= openHome());
  return inNamespaces(parent, [kind], () => ({ result: setUp(), descriptor: openAt(links, kind) }));
}
