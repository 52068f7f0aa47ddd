// A node's last act, when its lab is being removed.
import { spawnSync } from 'node:child_process';
import { devicesWith } from '../platform/system';

const DEADLINE_MS = 5000;
/** Any group of devices but the default one. */
const GROUP = 823;

/**
 * Deletes the devices that have these addresses, and waits to be killed. The kernel makes Docker wait twice for each
 * device that it takes away, one after another, and makes a node wait once for all of its own.
 */
export function unplug(addresses: readonly string[]): void {
  try {
    const commands = devicesWith(addresses).map((device) => `link set dev ${device} group ${GROUP}\n`);
    // Whatever this fails to delete, Docker will.
    const input = `${commands.join('')}link delete group ${GROUP}\n`;
    spawnSync('ip', ['-force', '-batch', '-'], { input, timeout: DEADLINE_MS });
  } finally {
    // Not an exit: containers have to leave their networks in the orchestrator's order.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  }
}
