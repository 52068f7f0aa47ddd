// Decides whether an image or a container holds this version of catenet, whoever has built it.
import type Docker from 'dockerode';
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { extract } from 'tar-stream';
import { packageFile } from '../../../base/package';
import type { DockerEngine } from '../engine/engine';
import { ignoreStatus } from '../engine/errors';
import { BUNDLE_PATH, digest, dockerName, LABEL } from '../plan/names';
import { withUnstartedContainer } from './unstarted-container';

/** catenet's own builds have the hash of their code in this label, which saves reading their files. */
export const CODE_LABEL = 'catenet.code';
export const DOCKERFILE = 'docker/Dockerfile';
/** Every image has a copy of these files of the package, all in one folder. */
const FILES = [DOCKERFILE, 'dist/node.js', 'dist/monitor.js'];

type Labels = Readonly<Record<string, string>> | null | undefined;

export interface Code {
  /** The text of each file, by its path in the package. */
  readonly files: ReadonlyMap<string, string>;
  readonly hash: string;
}

export const pathInImage = (file: string): string =>
  posix.join(posix.dirname(BUNDLE_PATH), posix.basename(file));

/** Git may have written a file with CRLF line ends. */
const withLf = (content: string): string => content.replaceAll('\r\n', '\n');

export function readCode(): Code {
  const files = new Map(FILES.map((file) => [file, withLf(readFileSync(packageFile(file), 'utf8'))]));
  return { files, hash: digest([...files.values()].join('')).toString('hex') };
}

export async function imageIsCurrent(engine: DockerEngine, image: Docker.ImageInspectInfo): Promise<boolean> {
  const code = readCode();
  if ((image.Config.Labels as Labels)?.[CODE_LABEL] === code.hash) return true;
  return withUnstartedContainer(engine, image.Id, (name) => holdsCode(engine, name, code));
}

/** Looks at one container of each image that the lab's nodes, monitor and Redis were created from. */
export async function labIsCurrent(engine: DockerEngine, lab: string): Promise<boolean> {
  const code = readCode();
  const filters = { label: [`${LABEL.lab}=${lab}`] };
  for (const each of engine.enginesWithPrefix(dockerName(lab, ''))) {
    const containers = await each.call('list containers', (docker) =>
      docker.listContainers({ all: true, filters }),
    );
    // A container inherits the labels of its image.
    const unknown = containers.filter(
      ({ Labels }) => Labels[LABEL.role] !== 'program' && Labels[CODE_LABEL] !== code.hash,
    );
    for (const id of new Map(unknown.map(({ ImageID, Id }) => [ImageID, Id])).values())
      if (!(await holdsCode(each, id, code))) return false;
  }
  return true;
}

async function holdsCode(engine: DockerEngine, container: string, { files }: Code): Promise<boolean> {
  for (const [file, content] of files) {
    const path = pathInImage(file);
    const copy = await engine
      .call(`read ${path} in ${container}`, async (docker) =>
        readArchive(await docker.getContainer(container).getArchive({ path })),
      )
      .catch(ignoreStatus(404));
    if (copy === undefined || withLf(copy) !== content) return false;
  }
  return true;
}

/** The text in a tar archive of one file. */
async function readArchive(archive: NodeJS.ReadableStream): Promise<string> {
  const entries = extract();
  const read = async (): Promise<string> => {
    let content = '';
    for await (const entry of entries) content += await text(entry);
    return content;
  };
  const [content] = await Promise.all([read(), pipeline(archive, entries)]);
  return content;
}
