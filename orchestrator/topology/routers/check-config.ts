// Has the daemon on this machine check a user's own configuration.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, posix } from 'node:path';
import { describeFileError } from '../../base/errors';
import { printable } from '../../base/wording';
import type { ConfigError, Daemon } from './common/daemon';

const CHECK_TIMEOUT_MS = 30_000;
const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;

export type ConfigCheck =
  | { readonly kind: 'checked'; readonly errors: readonly ConfigError[] }
  | { readonly kind: 'not-checked'; readonly reason: string };

/** Checks a copy in an empty folder, because the router too has the text and nothing that lies beside the user's file. */
export function checkConfig(daemon: Daemon, text: string): ConfigCheck {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'catenet-check-'));
    const file = join(folder, posix.basename(daemon.configPath));
    writeFileSync(file, text);
    return checkFile(daemon, file);
  } catch (error) {
    return { kind: 'not-checked', reason: `no temporary file can be written: ${describeFileError(error)}` };
  } finally {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}

function checkFile(daemon: Daemon, file: string): ConfigCheck {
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
  const output = `${stdout}${stderr}`.replaceAll(dirname(file), posix.dirname(daemon.configPath));
  const errors = daemon.parseErrors(output);
  if (errors.length > 0) return { kind: 'checked', errors };
  const lastLine = printable(output.trim().split('\n').at(-1) ?? '');
  return { kind: 'not-checked', reason: `${executable} failed: ${lastLine}` };
}
