// Finds the address of a Docker engine.
import type { DockerOptions } from 'dockerode';
import { Agent } from 'node:https';
import { quote } from '../../../base/wording';
import {
  configFolder,
  currentContext,
  DEFAULT_CONTEXT,
  readCertificates,
  readContext,
  type DockerContext,
} from './context';
import { DialAgent, hasDockerCommand } from './dial';

const UNIX = 'unix://';
const PIPE = 'npipe://';
const DEFAULT_PIPE = 'npipe:////./pipe/docker_engine';
const PORT = { plain: 2375, tls: 2376 };
/**
 * Connections are not kept alive. An engine that is shutting down still answers on such a connection, and reports that
 * it has no containers.
 */
const headers = { Connection: 'close' };

export const REACH_REMEDY =
  "run catenet on the engine's machine (in a container, give it the network of that machine)";
export const LOCAL_ONLY =
  "a lab's Redis is published on the engine's own 127.0.0.1, so catenet has to run there too; or use --backend sim";

export interface Endpoint {
  /** The context or URL that the user gave; absent for the default engine. */
  readonly name?: string;
  /** The Docker context that selected the default engine, unless that is the default context. */
  readonly context?: string;
  /** The engine's host name, if the engine is not on this machine. */
  readonly remote: string | undefined;
  /** The URL of the Windows named pipe, if `options` connects to one. */
  readonly pipe?: string;
  readonly options: DockerOptions;
}

let lastContext: string | undefined;

/** The engine in DOCKER_HOST, or else the engine of the current Docker context, or else the local engine. */
export function defaultEndpoint(): Endpoint {
  const context = (lastContext = currentContext());
  if (context === DEFAULT_CONTEXT) return endpointOfEnvironment();
  return { context, ...endpointAt(readContext(context), ['--context', context]) };
}

/** The environment in which a child process finds this process's engine, even after a "docker context use". */
export const environmentForChild = (): NodeJS.ProcessEnv =>
  lastContext === undefined ? process.env : { ...process.env, DOCKER_CONTEXT: lastContext };

/** `name` is the name of a Docker context, or a URL. */
export function namedEndpoint(name: string): Endpoint {
  if (name === DEFAULT_CONTEXT) return { name, ...endpointOfEnvironment() };
  if (!name.includes('://')) return { name, ...endpointAt(readContext(name), ['--context', name]) };
  if (name.startsWith(UNIX)) return { name, ...endpointAt({ url: name }, []) };
  return { name, remote: remoteHost(name), options: dialOptions(['--host', name]) };
}

/** Connects through the docker command, which these flags direct to the engine. */
export const dialOptions = (flags: readonly string[]): DockerOptions => ({
  protocol: 'http',
  host: 'docker',
  ...{ agent: new DialAgent(flags) },
});

function endpointOfEnvironment(): Endpoint {
  const { DOCKER_HOST: url = '', DOCKER_TLS_VERIFY, DOCKER_CERT_PATH } = process.env;
  if (url === '' && process.platform === 'win32') return endpointAt({ url: DEFAULT_PIPE }, []);
  const scheme = schemeOf(url);
  if (url === '' || url === UNIX || (scheme === 'ssh' && !hasDockerCommand()))
    // dockerode knows the usual sockets. It also has an SSH client, which uses the SSH agent but not ~/.ssh/config.
    return { remote: remoteHost(url), options: { headers } };
  const usesTls = scheme === 'tcp' && (DOCKER_TLS_VERIFY || url.endsWith(`:${PORT.tls}`));
  if (!usesTls && scheme !== 'https') return endpointAt({ url }, ['--host', url]);
  const certificates = readCertificates(DOCKER_CERT_PATH || configFolder());
  return endpointAt({ url, tls: { ...certificates, rejectUnauthorized: true } }, []);
}

const schemeOf = (url: string): string => /^(\w+):\/\//.exec(url)?.[1] ?? 'tcp';

/** dockerode fills in from DOCKER_HOST every option that is not given here. */
function endpointAt({ url, tls }: DockerContext, dockerFlags: readonly string[]): Endpoint {
  const socket = (socketPath: string): Endpoint => ({
    remote: undefined,
    options: { protocol: 'http', host: undefined, socketPath, headers },
  });
  const scheme = schemeOf(url);
  switch (scheme) {
    case 'unix':
      return socket(url.slice(UNIX.length));
    case 'npipe': {
      const pipe = url === PIPE ? DEFAULT_PIPE : url;
      return { ...socket(pipe.slice(PIPE.length)), pipe };
    }
    case 'ssh':
      return { remote: remoteHost(url), options: dialOptions(dockerFlags) };
    case 'tcp':
    case 'http':
    case 'https':
      return { remote: remoteHost(url), options: tcpOptions({ url, tls }) };
    default:
      throw new Error(`catenet connects by unix://, npipe://, tcp:// or ssh://, and not by ${scheme}://`);
  }
}

function tcpOptions({ url, tls }: DockerContext): DockerOptions {
  const address = `tcp://${url.replace(/^\w+:\/\//, '')}`;
  // Without a host, dockerode would connect to the local socket.
  if (!URL.canParse(address) || !new URL(address).hostname)
    throw new Error(`${quote(url)} is not an address such as tcp://localhost:2375`);
  const { hostname, port } = new URL(address);
  const defaultPort = { http: 80, https: 443 }[schemeOf(url)] ?? (tls ? PORT.tls : PORT.plain);
  return {
    protocol: tls ? 'https' : 'http',
    host: hostname,
    port: port || defaultPort,
    headers,
    ...(tls && { agent: new Agent(tls) }),
  };
}

/** The host of an engine's URL, if that is not this machine. */
export function remoteHost(url = process.env.DOCKER_HOST ?? ''): string | undefined {
  const host = /^(?:(?:tcp|ssh|https?):\/\/)?(?:[^@/]*@)?(\[[^\]]*\]|[^:/]+)(?::\d+)?(?:\/(?!\/).*)?$/.exec(
    url,
  )?.[1];
  return host === undefined || /^(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(host) ? undefined : host;
}
