// Where the engine is.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const CONTEXT_DEADLINE_MS = 5000;

export const LOCAL_ONLY =
  "a lab's Redis is published on the engine's own 127.0.0.1, so catenet has to run there too; or use --backend sim";

/** dockerode reads DOCKER_HOST and knows no contexts, by which Colima and rootless Docker are chosen. */
export function adoptContext(): void {
  const { DOCKER_HOST, DOCKER_CONFIG = join(homedir(), '.docker') } = process.env;
  if (DOCKER_HOST || !existsSync(join(DOCKER_CONFIG, 'contexts'))) return;
  const words = ['context', 'inspect', '--format', '{{.Endpoints.docker.Host}}'];
  const { status, stdout } = spawnSync('docker', words, { encoding: 'utf8', timeout: CONTEXT_DEADLINE_MS });
  if (status === 0 && stdout.startsWith('unix://')) process.env.DOCKER_HOST = stdout.trim();
}

/** The engine's host, if DOCKER_HOST names one that is not this machine. */
export function remoteHost(): string | undefined {
  const host = /^(?:(?:tcp|ssh|https?):\/\/)?(?:[^@/]*@)?(\[[^\]]*\]|[^:/]+)(?::\d+)?\/?$/.exec(
    process.env.DOCKER_HOST ?? '',
  )?.[1];
  return host === undefined || /^(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(host) ? undefined : host;
}
