// Chooses the version of the Docker API for a connection. Calls without a version are deprecated.
import type Docker from 'dockerode';
import type { IncomingMessage } from 'node:http';
import { quote } from '../../../base/wording';

/** The version that catenet's calls are written for. Docker 25 introduced it, and Docker 29.0 accepts no older one. */
const PREFERRED_VERSION = '1.44';
const VERSION = /^v?(\d+\.\d+)$/;
const TOO_OLD = /client version \S+ is too old/i;

const isOlder = (a: string, b: string): boolean => a.localeCompare(b, 'en', { numeric: true }) < 0;

/**
 * Pings the engine, and sets the version for every later call of `docker`. As in the docker command, that is
 * DOCKER_API_VERSION, or else the older of the client's and the engine's versions.
 */
export async function negotiateApiVersion(docker: Docker, abortSignal?: AbortSignal): Promise<void> {
  const { DOCKER_API_VERSION: wanted } = process.env;
  const forced = wanted ? VERSION.exec(wanted)?.[1] : undefined;
  if (wanted && !forced)
    throw new Error(
      `DOCKER_API_VERSION is ${quote(wanted)}; expected a version such as ${PREFERRED_VERSION}`,
    );
  const newest = await ping(docker, abortSignal);
  if (forced) {
    setApiVersion(docker, forced);
    const refusal = await findRefusal(docker);
    if (refusal) throw new Error(`it refuses DOCKER_API_VERSION=${wanted}: ${refusal}`);
    return;
  }
  // A proxy may drop the header. The engine then answers calls without a version in its newest one.
  if (newest === undefined) return;
  setApiVersion(docker, isOlder(newest, PREFERRED_VERSION) ? newest : PREFERRED_VERSION);
  // A later engine may no longer accept the preferred version. Its own is then the only one that is known to work.
  if (isOlder(PREFERRED_VERSION, newest) && TOO_OLD.test((await findRefusal(docker)) ?? ''))
    setApiVersion(docker, newest);
}

/** The version that the calls of `docker` use, such as "1.44". */
export const apiVersionOf = (docker: Docker): string | undefined => modemOf(docker).version?.slice(1);

function setApiVersion(docker: Docker, version: string): void {
  modemOf(docker).version = `v${version}`;
}

/** The types of dockerode leave out this field, which is the first part of every path. */
const modemOf = (docker: Docker): { version?: string } => docker.modem as { version?: string };

/** Returns the engine's newest API version. That is in a header, which dockerode's own `ping` does not return. */
function ping(docker: Docker, abortSignal?: AbortSignal): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const request = {
      path: '/_ping',
      method: 'GET',
      isStream: true,
      statusCodes: { 200: true },
      abortSignal,
    };
    docker.modem.dial(request, (error, result) => {
      if (error) return reject(error);
      const { headers } = (result as IncomingMessage).on('error', reject).resume();
      resolve(VERSION.exec(String(headers['api-version']))?.[1]);
    });
  });
}

/** Returns the engine's reason if it refuses the version that is set, which it does with status 400. */
async function findRefusal(docker: Docker): Promise<string | undefined> {
  try {
    await docker.version();
    return undefined;
  } catch (error) {
    const { statusCode, json, message } = error as Error & {
      statusCode?: number;
      json?: { message?: string };
    };
    if (statusCode !== 400) throw error;
    return json?.message ?? message.trim();
  }
}
