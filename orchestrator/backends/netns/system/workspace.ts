// The memory file system that holds every file which a lab's programs are given or write. It is mounted only in mount
// namespaces of the lab process, so it vanishes with that process.
import { mkdirSync, openSync } from 'node:fs';
import { createNamespace, type Namespaces } from './namespaces';
import { mount } from './syscalls';

/** The workspace covers this folder, which every machine has, and of which a program gets its own. */
const MOUNT_POINT = '/sys';

export interface WorkspaceFolder {
  /** Its path in the workspace's mount namespace. */
  readonly inside: string;
  /** Its path for the lab process, outside that namespace. */
  readonly outside: string;
}

export class Workspace {
  /** A mount namespace with the machine's files and the workspace. */
  readonly namespaces: Namespaces;
  private readonly descriptor: number;
  private folderCount = 0;

  constructor() {
    const { descriptor, result } = createNamespace('mnt', {}, () => {
      mount('tmpfs', MOUNT_POINT, 0, 'mode=755');
      return openSync(MOUNT_POINT, 'r');
    });
    this.namespaces = { mnt: descriptor };
    this.descriptor = result;
  }

  createFolder(): WorkspaceFolder {
    const name = ++this.folderCount;
    const outside = `/proc/self/fd/${this.descriptor}/${name}`;
    mkdirSync(outside);
    return { inside: `${MOUNT_POINT}/${name}`, outside };
  }
}
