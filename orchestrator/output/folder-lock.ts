// Prevents two runs from writing into one folder. The lock is a subfolder with one file, which identifies its owner.
// A run takes the lock by renaming a prepared folder to the lock's name. That succeeds only if the target is missing or
// empty, so exactly one of several runs gets the lock, even if they all find the lock of a crashed run.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownerStatus, thisOwner } from '../base/owner';
import { codeOf } from './error-code';
import { makeFolder, removeIfEmpty } from './folders';

const LOCK_NAME = '.catenet-lock';
/** A further attempt is made only after another owner has ended. After this many, the folder counts as in use. */
const MAX_ATTEMPTS = 5;

export const lockPathOf = (folder: string): string => join(folder, LOCK_NAME);

/** The folders that one writer has locked. */
export class FolderLocks {
  private readonly held: { readonly folder: string; readonly id: string; readonly isNew: boolean }[] = [];

  /** Creates the folder if necessary. Returns false if it is locked by a process that may be alive, including this one. */
  take(folder: string): boolean {
    const isNew = !existsSync(folder);
    const id = lockFolder(folder);
    if (id !== undefined) this.held.push({ folder, id, isNew });
    return id !== undefined;
  }

  /** Also removes each folder that `take` made and that is still empty. */
  release(): void {
    for (const { folder, id, isNew } of this.held.splice(0).reverse()) {
      try {
        removeOwner(lockPathOf(folder), id);
        if (isNew) removeIfEmpty(folder);
      } catch {
        // If the lock cannot be removed, another run takes it over after this process has ended.
      }
    }
  }
}

/** Returns the name of the owner's file, or undefined if the folder is in use. */
function lockFolder(folder: string): string | undefined {
  const lock = lockPathOf(folder);
  const id = randomUUID();
  const draft = `${lock}-${id}`;
  makeFolder(folder);
  mkdirSync(draft);
  try {
    writeFileSync(join(draft, id), thisOwner());
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      if (tryRename(draft, lock)) return id;
      if (!removeIfDead(lock)) break;
    }
    return undefined;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function tryRename(draft: string, lock: string): boolean {
  try {
    renameSync(draft, lock);
    return true;
  } catch (error) {
    if (['ENOTEMPTY', 'EEXIST'].includes(codeOf(error)) || existsSync(lock)) return false;
    throw error;
  }
}

/** Returns false if the lock's owner may be alive. */
function removeIfDead(lock: string): boolean {
  try {
    const [id] = readdirSync(lock);
    if (id !== undefined && ownerStatus(readFileSync(join(lock, id), 'utf8')) !== 'dead') return false;
    removeOwner(lock, id);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
  return true;
}

function removeOwner(lock: string, id: string | undefined): void {
  if (id !== undefined) rmSync(join(lock, id), { force: true });
  removeIfEmpty(lock);
}
