// Removes what a scenario can leave behind in a node's container, apart from the station and the qdiscs.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { processIds } from '../platform/kernel-container';

const DEADLINE_MS = 5000;
/** A line of /proc/net/arp whose flags lack ATF_COM. */
const UNRESOLVED = /^\S+\s+\S+\s+0x0\s/m;

/**
 * Does nothing unless this process is PID 1. Otherwise the other processes and the ARP table would not belong to the
 * node. The first process of the node's kernel container, `kernelPid`, is left running.
 */
export function cleanUpContainer(kernelPid?: number): void {
  if (process.pid !== 1) return;
  // Kills whatever `exec` steps have left running. -1 means every other process.
  const targets =
    kernelPid === undefined ? [-1] : processIds().filter((pid) => ![1, kernelPid].includes(pid));
  for (const pid of targets) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }
  // The kernel queues datagrams for a peer that does not answer ARP, and would deliver them when the peer returns.
  if (UNRESOLVED.test(readFileSync('/proc/net/arp', 'utf8')))
    execFileSync('ip', ['neighbor', 'flush', 'all', 'nud', 'incomplete'], { timeout: DEADLINE_MS });
}
