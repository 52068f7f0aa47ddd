// How a process gets the namespaces of a lab, and why that may fail on this machine.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { sysctlPath } from '../../../../node/platform/sysctl';
import { findExecutable, helperPath } from '../common/search-path';
import { installRemedy, type Obstacle } from './obstacle';

const TOOLS = ['setpriv', 'unshare'] as const;
const UNSHARE_FLAGS = [
  '--user',
  '--map-root-user',
  '--net',
  '--mount',
  '--pid',
  '--fork',
  '--kill-child',
  '--mount-proc',
];
const PROBE_TIMEOUT_MS = 30_000;

const APPARMOR = 'kernel.apparmor_restrict_unprivileged_userns';
const DEBIAN_SWITCH = 'kernel.unprivileged_userns_clone';
const LIMITS = ['user', 'net', 'mnt', 'pid', 'uts', 'ipc'].map((kind) => `user.max_${kind}_namespaces`);
const GENEROUS_LIMIT = 15_000;

const pathOf = (tool: string): string => findExecutable(tool, helperPath()) ?? tool;

/**
 * The command that runs `words` as the first process of new namespaces. The kernel kills `unshare` when its parent dies,
 * and that process when `unshare` dies, so they end with their parent even if they are stopped or busy.
 */
export const inLabNamespaces = (words: readonly string[]): [string, ...string[]] => [
  pathOf('setpriv'),
  ...['--pdeathsig', 'KILL', '--'],
  ...[pathOf('unshare'), ...UNSHARE_FLAGS, '--'],
  ...words,
];

/** Tries what `inLabNamespaces` does. Undefined if it works. */
export function findNamespaceObstacle(): Obstacle | undefined {
  const missing = TOOLS.find((tool) => findExecutable(tool, helperPath()) === undefined);
  if (missing) return { problem: `${missing} is not installed`, remedy: installRemedy(['util-linux']) };
  const [command, ...words] = inLabNamespaces([pathOf('unshare'), '--uts', '--ipc', pathOf('true')]);
  const { status, stderr, error } = spawnSync(command, words, {
    encoding: 'utf8',
    env: { LC_ALL: 'C' },
    timeout: PROBE_TIMEOUT_MS,
  });
  return status === 0 ? undefined : explainRefusal(error?.message ?? stderr.trim(), readSysctl);
}

/** `sysctl` gives the value of a setting, or undefined if this kernel lacks it. */
export function explainRefusal(message: string, sysctl: (name: string) => string | undefined): Obstacle {
  const [firstLine = ''] = message.split('\n');
  const refused = (why: string, remedy: string): Obstacle => ({
    problem: `this user cannot create namespaces, because ${why} (${firstLine})`,
    remedy,
  });
  const setting = (name: string, value: number): string => `run "sudo sysctl -w ${name}=${value}"`;
  const zero = LIMITS.find((name) => sysctl(name) === '0');
  if (zero) return refused(`${zero} is 0`, setting(zero, GENEROUS_LIMIT));
  if (message.includes('No space left'))
    return refused(
      'a limit on their number has been reached',
      `end other labs, or raise the limits that "sysctl user" lists, such as ${LIMITS[0]}`,
    );
  if (/unrecognized option|invalid option/.test(message))
    return refused('util-linux is too old', 'install util-linux 2.33 or later');
  if (sysctl(DEBIAN_SWITCH) === '0') return refused(`${DEBIAN_SWITCH} is 0`, setting(DEBIAN_SWITCH, 1));
  if (sysctl(APPARMOR) === '1')
    return refused(
      'AppArmor restricts user namespaces',
      `${setting(APPARMOR, 0)}, or give node an AppArmor profile that allows "userns"`,
    );
  return refused(
    'the kernel refuses that',
    'inside a container, start that with "--security-opt seccomp=unconfined --security-opt apparmor=unconfined ' +
      '--security-opt systempaths=unconfined --device /dev/net/tun"; elsewhere, use a kernel that allows user namespaces',
  );
}

function readSysctl(name: string): string | undefined {
  try {
    return readFileSync(sysctlPath(name), 'utf8').trim();
  } catch {
    return undefined;
  }
}
