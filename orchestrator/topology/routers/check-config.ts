// Has the daemon on this machine check a user's own configuration.
import { spawnSync } from 'node:child_process';
import { delimiter } from 'node:path';
import { printable } from '../../base/wording';
import type { ConfigError, Daemon } from './common/daemon';

const CHECK_TIMEOUT_MS = 30_000;
const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;

export type ConfigCheck =
  | { readonly kind: 'checked'; readonly errors: readonly ConfigError[] }
  | { readonly kind: 'not-checked'; readonly reason: string };

export function checkConfig(daemon: Daemon, file: string): ConfigCheck {
  const [executable, ...args] = daemon.checkCommand(file);
  // An ordinary user's PATH often lacks the folders of daemons.
  const PATH = [process.env.PATH ?? '', '/usr/sbin', '/sbin'].filter(Boolean).join(delimiter);
  const { error, status, stdout, stderr } = spawnSync(executable, args, {
    env: { ...process.env, PATH },
    stdio: ['ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
    timeout: CHECK_TIMEOUT_MS,
    maxBuffer: MAX_OUTPUT_BYTES,
  });
  if (error && 'code' in error && error.code === 'ENOENT') {
    const reason = `${daemon.title} is not installed here (Debian's package is ${daemon.debianPackage})`;
    return { kind: 'not-checked', reason };
  }
  if (error) return { kind: 'not-checked', reason: `${executable} failed: ${error.message}` };
  if (status === 0) return { kind: 'checked', errors: [] };
  const output = `${stdout}${stderr}`;
  const errors = daemon.parseErrors(output, file);
  if (errors.length > 0) return { kind: 'checked', errors };
  const lastLine = printable(output.trim().split('\n').at(-1) ?? '');
  return { kind: 'not-checked', reason: `${executable} failed: ${lastLine}` };
}
