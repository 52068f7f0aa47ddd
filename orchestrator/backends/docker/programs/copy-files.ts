// Gives a program's container its own copies of the local files that the host's `files` names.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { posix } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Pack } from 'tar-stream';
import { InputError } from '../../../base/errors';
import {
  CannotCopy,
  toCannotCopy,
  type ListedCopy,
  type LocalEntry,
} from '../../../topology/programs/local-files';
import { ignoreStatus } from '../engine/errors';
import type { ContainerFiles } from './archive';

interface Owner {
  readonly uid: number;
  readonly gid: number;
}

/** Changes whenever a path, a mode or a content does. */
export async function digestOf(copies: readonly ListedCopy[]): Promise<string> {
  const hash = createHash('sha256');
  for (const { target, entries } of copies) {
    for (const entry of entries) {
      hash.update(JSON.stringify([target, { ...entry, mtime: undefined, source: undefined }]));
      if (entry.kind === 'file') for await (const chunk of contentOf(entry)) hash.update(chunk);
    }
  }
  return hash.digest('hex');
}

/** The copies belong to `user`, the image's user, who can then use a file of any mode as its local owner can. */
export async function copyFiles(
  container: ContainerFiles,
  subject: string,
  copies: readonly ListedCopy[],
  user: string,
): Promise<void> {
  const owner = await ownerOf(container, user);
  for (const { target, source, entries } of copies) {
    const { folder, rest } = await nearestFolder(container, target);
    const isFolder = entries[0]?.kind === 'folder';
    const refusal = `${subject}: cannot copy ${source} to ${target}`;
    if (rest === '' && !isFolder)
      throw new InputError(`${refusal}: that is a folder in its image; add the file's name to the path`);
    const [first = ''] = rest.split('/');
    if (rest !== '' && (isFolder || first !== rest) && (await container.stat(posix.join(folder, first))))
      throw new InputError(`${refusal}: ${posix.join(folder, first)} is not a folder in its image`);
    await container.write(folder, source, async (archive) => {
      // Some engines would let only root enter the folders that they create on the way.
      for (let end = rest.indexOf('/'); end >= 0; end = rest.indexOf('/', end + 1))
        archive.entry({ name: rest.slice(0, end), type: 'directory', mode: 0o755, ...owner });
      // A folder that the image already has keeps its owner and mode, and gets the contents.
      for (const entry of entries.slice(rest === '' ? 1 : 0))
        await addEntry(archive, posix.join(rest, entry.path), entry, owner);
    });
  }
}

/**
 * Splits a path into the deepest folder that exists, with its links resolved, and the rest. An archive that is unpacked
 * higher up would replace a link such as /bin, and on Podman it would miss a volume.
 */
async function nearestFolder(
  container: ContainerFiles,
  path: string,
): Promise<{ folder: string; rest: string }> {
  for (let folder = path; folder !== '/'; folder = posix.dirname(folder)) {
    const stat = await container.stat(folder).catch(ignoreNotAFolder);
    const real = stat?.linkTarget ?? folder;
    if ((real === folder ? stat : await container.stat(real))?.isFolder)
      return { folder: real, rest: posix.relative(folder, path) };
  }
  return { folder: '/', rest: path.slice(1) };
}

/** The engine reports a path that leads through a file as an error of its own, whose text a HEAD request does not get. */
const ignoreNotAFolder = (error: unknown): undefined => ignoreStatus(400, 500)(error);

async function addEntry(archive: Pack, name: string, entry: LocalEntry, owner: Owner): Promise<void> {
  const header = { name, mode: entry.mode, mtime: entry.mtime, ...owner };
  if (entry.kind === 'folder') archive.entry({ ...header, type: 'directory' });
  else if (entry.kind === 'link') archive.entry({ ...header, type: 'symlink', linkname: entry.target });
  else await pipeline(contentOf(entry), archive.entry({ ...header, size: entry.size }));
}

async function* contentOf({ source, size }: LocalEntry & { kind: 'file' }): AsyncGenerator<Buffer> {
  let length = 0;
  try {
    for await (const chunk of createReadStream(source) as AsyncIterable<Buffer>) {
      if ((length += chunk.length) > size) break;
      yield chunk;
    }
  } catch (error) {
    throw toCannotCopy(source, error);
  }
  if (length !== size) throw new CannotCopy(source, 'its size changed while it was read');
}

/** `user` is as in a Dockerfile: a name or a number, and perhaps a group after a colon. */
async function ownerOf(container: ContainerFiles, user: string): Promise<Owner> {
  const [name = '', group] = user.split(':');
  if (name === '' && group === undefined) return { uid: 0, gid: 0 };
  const find = async (file: string, key: string): Promise<string[] | undefined> =>
    (await container.read(file))
      ?.split('\n')
      .map((line) => line.split(':'))
      .find(([entryName, , id]) => entryName === key || id === key);
  const account = await find('/etc/passwd', name);
  const uid = Number(account?.[2] ?? name);
  const gid = Number(group ? ((await find('/etc/group', group))?.[2] ?? group) : account?.[3]);
  // The engine refuses to start a container whose user is unknown, and says so.
  return { uid: uid || 0, gid: gid || 0 };
}
