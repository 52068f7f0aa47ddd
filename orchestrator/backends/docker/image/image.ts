// Gets the images of a lab: builds catenet's own, and pulls those of the hosts' programs.
import type Docker from 'dockerode';
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pack } from 'tar-stream';
import { EnvironmentError } from '../../../base/errors';
import { packageFile } from '../../../base/package';
import { currentContext, DEFAULT_CONTEXT, readContext } from '../engine/context';
import { type DockerEngine } from '../engine/engine';
import { DockerError, ignoreStatus } from '../engine/errors';
import { IMAGE, PROGRAM } from '../plan/names';
import { ClientConfig, type Login } from './client-config';
import { CODE_LABEL, DOCKERFILE, imageIsCurrent, readCode, type Code } from './code';
import { readProgress } from './progress';
import { hostRootfs } from './rootfs';

const DEFAULT_URL =
  process.platform === 'win32' ? 'npipe:////./pipe/docker_engine' : 'unix:///var/run/docker.sock';
const BUILD_DEADLINE_MS = 20 * 60_000;
/** The messages with which Docker, apt and npm, in that order, report that they could not reach a server. */
const NO_REGISTRY = [
  /dial tcp|no such host|timeout|deadline exceeded|tls:|x509|proxyconnect|too ?many ?requests/i,
  /network is unreachable|timed out|connection refused|temporary failure|could not resolve '/i,
  /\bE(AI_AGAIN|NOTFOUND|CONNREFUSED|CONNRESET|TIMEDOUT|NETUNREACH|HOSTUNREACH)\b/,
];

/** The engine lacks a current image, and it could not be built. */
export class NoImageError extends EnvironmentError {}

export interface ImageOptions {
  readonly note: (text: string) => void;
  readonly signal?: AbortSignal;
}

/** What an image was built from: docker/Dockerfile, or this machine's own programs. */
export type ImageSource = 'dockerfile' | 'host';

const inspect = (engine: DockerEngine, image = IMAGE): Promise<Docker.ImageInspectInfo | undefined> =>
  engine.call(`inspect ${image}`, (docker) => docker.getImage(image).inspect()).catch(ignoreStatus(404));

export async function imageState(engine: DockerEngine): Promise<'current' | 'out of date' | 'missing'> {
  const image = await inspect(engine);
  if (image === undefined) return 'missing';
  return (await imageIsCurrent(engine, image)) ? 'current' : 'out of date';
}

/** Builds the image if it is missing, or was built from other code. */
export async function ensureImage(engine: DockerEngine, options: ImageOptions): Promise<void> {
  const state = await imageState(engine);
  if (state === 'current') return;
  options.note(`the image ${IMAGE} is ${state}`);
  await buildImage(engine, false, options);
}

/** Pulls the image of a host's program. */
export async function pullIfMissing(
  engine: DockerEngine,
  image: string,
  { note, signal }: ImageOptions,
): Promise<void> {
  if (await inspect(engine, image)) return;
  note(`pulling ${image}`);
  const authconfig = new ClientConfig(note).loginFor(image);
  const pull = async (docker: Docker): Promise<void> =>
    readProgress(await docker.pull(image, { authconfig, abortSignal: signal }), note);
  await engine.call(`pull ${image}`, pull, BUILD_DEADLINE_MS).finally(() => signal?.throwIfAborted());
  if (!(await inspect(engine, image)))
    throw new EnvironmentError(
      `Docker could not pull ${image}: the pull ended, but the engine has no such image`,
    );
}

export async function buildImage(
  engine: DockerEngine,
  fromHost: boolean,
  options: ImageOptions,
): Promise<ImageSource> {
  const code = readCode();
  const old = await inspect(engine);
  let source: ImageSource;
  try {
    source = await (fromHost ? importFromHost : buildOrImport)(engine, code, options);
  } catch (error) {
    throw error instanceof EnvironmentError ? new NoImageError(error.message, { cause: error }) : error;
  } finally {
    options.signal?.throwIfAborted();
  }
  const built = await inspect(engine);
  if (built === undefined || !(await imageIsCurrent(engine, built)))
    throw new NoImageError(
      `Docker could not build ${IMAGE}: the build ended, but the engine has no new image`,
    );
  // Remove the previous image, which has lost its tag. Docker refuses (409) if a container still uses it.
  if (old?.Config.Labels?.[CODE_LABEL] && old.RepoTags?.length === 1 && old.Id !== built.Id) {
    await engine
      .call('remove the old image', (docker) => docker.getImage(old.Id).remove())
      .catch(ignoreStatus(404, 409));
  }
  return source;
}

async function buildOrImport(engine: DockerEngine, code: Code, options: ImageOptions): Promise<ImageSource> {
  try {
    return await buildFromDockerfile(engine, code, options);
  } catch (failure) {
    options.signal?.throwIfAborted();
    if (!(failure instanceof DockerError && NO_REGISTRY.some((each) => each.test(failure.message))))
      throw failure;
    options.note(`${failure.message}\nno registry answers: falling back to --from-host`);
    return importFromHost(engine, code, options).catch((error: unknown) => {
      if (!(error instanceof EnvironmentError)) throw error;
      throw new EnvironmentError(`${failure.message}\nThe fallback failed too: ${error.message}`, {
        cause: error,
      });
    });
  }
}

/** Sends the files of an installed package, even from a clone, so that the image gets the bundles that are in use. */
async function buildFromDockerfile(
  engine: DockerEngine,
  { files, hash }: Code,
  { note, signal }: ImageOptions,
): Promise<ImageSource> {
  note(`building ${IMAGE} from ${DOCKERFILE}`);
  const context = pack();
  context.entry({ name: 'package.json' }, readFileSync(packageFile('package.json')));
  for (const [name, content] of files) context.entry({ name }, content);
  context.finalize();
  const config = new ClientConfig(note);
  const login = config.loginFor(/^FROM (\S+)/m.exec(files.get(DOCKERFILE) ?? '')?.[1] ?? '');
  const options = {
    t: IMAGE,
    dockerfile: DOCKERFILE,
    labels: { [CODE_LABEL]: hash },
    buildargs: config.proxyArguments(engineUrl(engine)),
    ...(login && { registryconfig: registryConfig(login) }),
    forcerm: true,
    abortSignal: signal,
  };
  const build = async (docker: Docker): Promise<void> =>
    readProgress(
      await docker.buildImage(Readable.from(context), options),
      note,
      /^Successfully (built|tagged) /,
    );
  await engine.call(`build ${IMAGE}`, build, BUILD_DEADLINE_MS);
  return 'dockerfile';
}

/** The engine reads the URL-safe kind of base64, and dockerode would write the other kind. */
function registryConfig(login: Login): Docker.RegistryConfig {
  const base64 = Buffer.from(JSON.stringify({ [login.serveraddress]: login })).toString('base64');
  return { base64: base64.replaceAll('+', '-').replaceAll('/', '_') } as unknown as Docker.RegistryConfig;
}

/** The URL under which config.json may have proxies for this engine alone. */
function engineUrl({ name = currentContext() }: DockerEngine): string {
  if (name.includes('://')) return name;
  return name === DEFAULT_CONTEXT ? process.env.DOCKER_HOST || DEFAULT_URL : readContext(name).url;
}

async function importFromHost(
  engine: DockerEngine,
  code: Code,
  { note, signal }: ImageOptions,
): Promise<ImageSource> {
  note(`building ${IMAGE} from this machine's own programs`);
  const rootfs = Readable.from(hostRootfs(code.files));
  // Podman wants one parameter for each instruction.
  const changes = [`LABEL ${CODE_LABEL}=${code.hash}`, `CMD ${JSON.stringify(PROGRAM)}`];
  const options = { repo: IMAGE, changes, abortSignal: signal };
  // The last message is the id of the new image.
  const load = async (docker: Docker): Promise<void> =>
    readProgress(await docker.importImage(rootfs, options), note, /[0-9a-f]{64}/);
  await engine.call(`import ${IMAGE}`, load, BUILD_DEADLINE_MS);
  return 'host';
}
