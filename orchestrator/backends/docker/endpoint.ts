// Where an engine is.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { DockerOptions } from 'dockerode';
import { DialAgent } from './dial';

const CONTEXT_DEADLINE_MS = 10_000;
const UNIX = 'unix://';
/** An engine that is shutting down still answers on a connection that is kept alive, and says that it holds nothing. */
const headers = { Connection: 'close' };

export const LOCAL_ONLY =
  "a lab's Redis is published on the engine's own 127.0.0.1, so catenet has to run there too; or use --backend sim";

export interface Endpoint {
  /** The context or URL that the user gave; absent for the default engine. */
  readonly name?: string;
  /** Its machine, if that is not this one. */
  readonly remote: string | undefined;
  readonly options: DockerOptions;
}

/** The engine that DOCKER_HOST names, or the local one. */
export function defaultEndpoint(): Endpoint {
  // dockerode knows no contexts, by which Colima and rootless Docker are chosen.
  const { DOCKER_HOST, DOCKER_CONFIG = join(homedir(), '.docker') } = process.env;
  if (!DOCKER_HOST && existsSync(join(DOCKER_CONFIG, 'contexts'))) {
    const { url } = inspectContext();
    if (url?.startsWith(UNIX)) process.env.DOCKER_HOST = url;
  }
  return { remote: remoteHost(), options: { headers } };
}

/** `name` is a Docker context's, or a URL. */
export function namedEndpoint(name: string): Endpoint {
  const isUrl = name.includes('://');
  const { url, trouble } = isUrl ? { url: name, trouble: '' } : inspectContext(name);
  if (url === undefined) throw new Error(trouble);
  // dockerode takes from DOCKER_HOST whatever is not given here.
  const options: DockerOptions = url.startsWith(UNIX)
    ? { protocol: 'http', host: undefined, socketPath: url.slice(UNIX.length), headers }
    : {
        protocol: 'http',
        host: 'docker',
        ...{ agent: new DialAgent([isUrl ? '--host' : '--context', name]) },
      };
  return { name, remote: remoteHost(url), options };
}

/** Without a name, the current one. */
function inspectContext(...name: string[]): { url?: string; trouble?: string } {
  const words = ['context', 'inspect', '--format', '{{.Endpoints.docker.Host}}', '--', ...name];
  const { status, stdout, stderr, error } = spawnSync('docker', words, {
    encoding: 'utf8',
    timeout: CONTEXT_DEADLINE_MS,
  });
  if (status === 0) return { url: stdout.trim() };
  return { trouble: error ? `a context takes the docker command: ${error.message}` : stderr.trim() };
}

/** The host of an engine's URL, if that is not this machine. */
export function remoteHost(url = process.env.DOCKER_HOST ?? ''): string | undefined {
  const host = /^(?:(?:tcp|ssh|https?):\/\/)?(?:[^@/]*@)?(\[[^\]]*\]|[^:/]+)(?::\d+)?(?:\/(?!\/).*)?$/.exec(
    url,
  )?.[1];
  return host === undefined || /^(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(host) ? undefined : host;
}
