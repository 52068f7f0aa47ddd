// What a scenario can leave in a node's container, outside its station and its qdiscs.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const DEADLINE_MS = 5000;
/** A line of /proc/net/arp whose flags lack ATF_COM. */
const UNRESOLVED = /^\S+\s+\S+\s+0x0\s/m;

/** Does nothing unless this is the first process of its namespace: elsewhere, neither would be ours to clear. */
export function clearLeftovers(): void {
  if (process.pid !== 1) return;
  try {
    // Every process of the container but this one: whatever `exec` has left running.
    process.kill(-1, 'SIGKILL');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
  // The kernel holds datagrams for a peer that answers no ARP, and would deliver them when that is back.
  if (UNRESOLVED.test(readFileSync('/proc/net/arp', 'utf8')))
    execFileSync('ip', ['neighbor', 'flush', 'all', 'nud', 'incomplete'], { timeout: DEADLINE_MS });
}
