// Identifies this process as the owner of a lab or a lock, so that another process can tell later whether it has died.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

interface Owner {
  readonly host: string;
  readonly pid: number;
  /** These three exist only on Linux, and are empty elsewhere. They show whether a process id has been reused. */
  readonly boot: string;
  readonly namespace: string;
  readonly since: string;
}

function orEmpty(read: () => string): string {
  try {
    return read().trim();
  } catch {
    return '';
  }
}

/** proc(5): the fields after the program's name, which may itself contain spaces and brackets. */
function statusOf(pid: number | 'self'): { state?: string; since?: string } {
  const stat = orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return stat === '' ? {} : { state: fields[0], since: fields[19] };
}

const self = (): Owner => ({
  host: hostname(),
  pid: process.pid,
  boot: orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8')),
  namespace: orEmpty(() => readlinkSync('/proc/self/ns/pid')),
  since: statusOf('self').since ?? '',
});

export const thisOwner = (): string => JSON.stringify(self());

/** `unknown` for a process that this one cannot see: on another machine, or in another container. */
export function ownerStatus(text: string): 'alive' | 'dead' | 'unknown' {
  let owner: Partial<Owner> | null;
  try {
    owner = JSON.parse(text) as Partial<Owner> | null;
  } catch {
    return 'unknown';
  }
  const { host, boot, namespace } = self();
  const pid = owner?.pid ?? 0;
  if (owner?.host !== host || !Number.isInteger(pid) || pid <= 0) return 'unknown';
  if (owner.boot !== boot) return owner.boot && boot ? 'dead' : 'unknown';
  if (owner.namespace !== namespace) return 'unknown';
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return 'dead';
  }
  const { state, since = owner.since } = statusOf(pid);
  return state === 'Z' || since !== owner.since ? 'dead' : 'alive';
}
