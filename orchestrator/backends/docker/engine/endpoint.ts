// Finds the address of a Docker engine.
import type { DockerOptions } from 'dockerode';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { DialAgent } from './dial';

const CONTEXT_DEADLINE_MS = 10_000;
const UNIX = 'unix://';
/**
 * Connections are not kept alive. An engine that is shutting down still answers on such a connection, and reports that
 * it has no containers.
 */
const headers = { Connection: 'close' };

export const LOCAL_ONLY =
  "a lab's Redis is published on the engine's own 127.0.0.1, so catenet has to run there too; or use --backend sim";

export interface Endpoint {
  /** The context or URL that the user gave; absent for the default engine. */
  readonly name?: string;
  /** The engine's host name, if the engine is not on this machine. */
  readonly remote: string | undefined;
  readonly options: DockerOptions;
}

/** The engine in DOCKER_HOST, or else the engine of the current Docker context, or else the local engine. */
export function defaultEndpoint(): Endpoint {
  // dockerode does not read Docker contexts, but Colima and rootless Docker are selected through them.
  const { DOCKER_HOST, DOCKER_CONFIG = join(homedir(), '.docker') } = process.env;
  if (!DOCKER_HOST && existsSync(join(DOCKER_CONFIG, 'contexts'))) {
    const { url } = inspectContext();
    if (url?.startsWith(UNIX))
      return { remote: undefined, options: { socketPath: url.slice(UNIX.length), headers } };
  }
  return { remote: remoteHost(), options: { headers } };
}

/** `name` is the name of a Docker context, or a URL. */
export function namedEndpoint(name: string): Endpoint {
  const isUrl = name.includes('://');
  const { url, problem } = isUrl ? { url: name, problem: '' } : inspectContext(name);
  if (url === undefined) throw new Error(problem);
  // dockerode fills in from DOCKER_HOST every option that is not given here.
  const options: DockerOptions = url.startsWith(UNIX)
    ? { protocol: 'http', host: undefined, socketPath: url.slice(UNIX.length), headers }
    : {
        protocol: 'http',
        host: 'docker',
        ...{ agent: new DialAgent([isUrl ? '--host' : '--context', name]) },
      };
  return { name, remote: remoteHost(url), options };
}

/** Reads the URL of a Docker context. Without a name, it reads the current context. */
function inspectContext(...name: string[]): { url?: string; problem?: string } {
  const args = ['context', 'inspect', '--format', '{{.Endpoints.docker.Host}}', '--', ...name];
  const { status, stdout, stderr, error } = spawnSync('docker', args, {
    encoding: 'utf8',
    timeout: CONTEXT_DEADLINE_MS,
  });
  if (status === 0) return { url: stdout.trim() };
  return { problem: error ? `a Docker context needs the docker command: ${error.message}` : stderr.trim() };
}

/** The host of an engine's URL, if that is not this machine. */
export function remoteHost(url = process.env.DOCKER_HOST ?? ''): string | undefined {
  const host = /^(?:(?:tcp|ssh|https?):\/\/)?(?:[^@/]*@)?(\[[^\]]*\]|[^:/]+)(?::\d+)?(?:\/(?!\/).*)?$/.exec(
    url,
  )?.[1];
  return host === undefined || /^(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(host) ? undefined : host;
}
