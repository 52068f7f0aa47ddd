import type Docker from 'dockerode';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { pack } from 'tar-stream';
import { EnvironmentError } from '../../../base/errors';
import { packageFile } from '../../../base/package';
import { type DockerEngine } from '../engine/engine';
import { DockerError, ignoreStatus } from '../engine/errors';
import { digest, IMAGE, PROGRAM } from '../plan/names';
import { hostRootfs } from './rootfs';

/** This label has the hash of the code that an image was built from. */
const CODE_LABEL = 'catenet.code';
const BUNDLES = ['node.js', 'monitor.js'];
const BUILD_DEADLINE_MS = 20 * 60_000;
/** The messages with which Docker, apt and npm report that they could not reach a server. */
const NO_REGISTRY =
  /dial tcp|no such host|network is unreachable|timeout|timed out|connection refused|tls:|x509|proxyconnect|temporary failure|eai_again|enotfound|toomanyrequests/i;
const ERROR_CONTEXT_LINES = 10;

/** The engine lacks a current image, and it could not be built. */
export class NoImageError extends EnvironmentError {}

export interface ImageOptions {
  readonly note: (text: string) => void;
  readonly signal?: AbortSignal;
}

interface Code {
  readonly dockerfile: Buffer;
  /** The bundles, by their file names in dist/. */
  readonly bundles: ReadonlyMap<string, Buffer>;
  readonly hash: string;
}

function readCode(): Code {
  const dockerfile = readFileSync(packageFile('docker/Dockerfile'));
  const bundles = new Map(BUNDLES.map((name) => [name, readFileSync(packageFile(`dist/${name}`))]));
  return {
    dockerfile,
    bundles,
    hash: digest(Buffer.concat([dockerfile, ...bundles.values()])).toString('hex'),
  };
}

const inspect = (engine: DockerEngine, image = IMAGE): Promise<Docker.ImageInspectInfo | undefined> =>
  engine.call(`inspect ${image}`, (docker) => docker.getImage(image).inspect()).catch(ignoreStatus(404));

export async function imageState(engine: DockerEngine): Promise<'current' | 'out of date' | 'missing'> {
  const image = await inspect(engine);
  if (image === undefined) return 'missing';
  return image.Config.Labels?.[CODE_LABEL] === readCode().hash ? 'current' : 'out of date';
}

/** Builds the image if it is missing, or was built from other code. */
export async function ensureImage(engine: DockerEngine, options: ImageOptions): Promise<void> {
  const state = await imageState(engine);
  if (state === 'current') return;
  options.note(`the image ${IMAGE} is ${state}`);
  await buildImage(engine, false, options);
}

/** Pulls the image of a host's program. An image that needs a login has to be pulled beforehand with "docker pull". */
export async function pullIfMissing(
  engine: DockerEngine,
  image: string,
  { note, signal }: ImageOptions,
): Promise<void> {
  if (await inspect(engine, image)) return;
  note(`pulling ${image}`);
  const pull = async (docker: Docker): Promise<void> =>
    readProgress(await docker.pull(image, { abortSignal: signal }), note);
  await engine.call(`pull ${image}`, pull, BUILD_DEADLINE_MS).finally(() => signal?.throwIfAborted());
}

export async function buildImage(
  engine: DockerEngine,
  fromHost: boolean,
  options: ImageOptions,
): Promise<void> {
  const code = readCode();
  const old = await inspect(engine);
  try {
    if (fromHost || !(await buildFromDockerfile(engine, code, options)))
      await importFromHost(engine, code, options);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    throw new NoImageError(error.message, { cause: error });
  } finally {
    options.signal?.throwIfAborted();
  }
  // Remove the previous image, which has lost its tag. Docker refuses (409) if a container still uses it.
  if (
    old?.Config.Labels?.[CODE_LABEL] &&
    old.RepoTags?.length === 1 &&
    old.Id !== (await inspect(engine))?.Id
  ) {
    await engine
      .call('remove the old image', (docker) => docker.getImage(old.Id).remove())
      .catch(ignoreStatus(404, 409));
  }
}

/** Returns false if no registry answered. */
async function buildFromDockerfile(
  engine: DockerEngine,
  code: Code,
  { note, signal }: ImageOptions,
): Promise<boolean> {
  note(`building ${IMAGE} from docker/Dockerfile`);
  const context = pack();
  context.entry({ name: 'Dockerfile' }, code.dockerfile);
  for (const [name, bundle] of code.bundles) context.entry({ name: `dist/${name}` }, bundle);
  context.finalize();
  const options = { t: IMAGE, labels: { [CODE_LABEL]: code.hash }, forcerm: true, abortSignal: signal };
  try {
    const build = async (docker: Docker): Promise<void> =>
      readProgress(await docker.buildImage(Readable.from(context), options), note);
    await engine.call(`build ${IMAGE}`, build, BUILD_DEADLINE_MS);
    return true;
  } catch (error) {
    if (!(error instanceof DockerError && NO_REGISTRY.test(error.message))) throw error;
    note('no registry answers: falling back to --from-host');
    return false;
  }
}

async function importFromHost(
  engine: DockerEngine,
  code: Code,
  { note, signal }: ImageOptions,
): Promise<void> {
  note(`building ${IMAGE} from this machine's own programs`);
  const rootfs = Readable.from(hostRootfs(code.bundles));
  // Podman wants one parameter for each instruction.
  const changes = [`LABEL ${CODE_LABEL}=${code.hash}`, `CMD ${JSON.stringify(PROGRAM)}`];
  const options = { repo: IMAGE, changes, abortSignal: signal };
  const load = async (docker: Docker): Promise<void> =>
    readProgress(await docker.importImage(rootfs, options), note);
  await engine.call(`import ${IMAGE}`, load, BUILD_DEADLINE_MS);
}

/**
 * Reads the answer to a build, pull or import. The engine answers 200, and then reports progress or failure in lines of
 * JSON.
 */
async function readProgress(input: NodeJS.ReadableStream, note: ImageOptions['note']): Promise<void> {
  const output: string[] = [];
  for await (const line of createInterface({ input, crlfDelay: Infinity })) {
    const { stream, error } = JSON.parse(line || '{}') as { stream?: string; error?: string };
    if (error !== undefined) throw new Error(`${error}\n${output.slice(-ERROR_CONTEXT_LINES).join('')}`);
    if (stream?.startsWith('Step ')) note(stream.trim());
    else if (stream !== undefined) output.push(stream);
  }
}
