// Looks at the engine's machine from inside a container, which is right also where that is a virtual machine.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { MachineFacts } from '../platform/container-config';
import { bindUdp, messageOf } from '../platform/system';
import { NO_IMPAIRMENT } from '../wire/command';
import { Kernel } from './netem/kernel';
import { ALL } from './netem/tc';

const DEADLINE_MS = 10_000;

const ip = (...words: string[]): { stdout: string | null; stderr: string | null; status: number | null } =>
  spawnSync('ip', words, { encoding: 'utf8', timeout: DEADLINE_MS });

export async function probeMachine(): Promise<MachineFacts> {
  const socket = await bindUdp('0.0.0.0', 0);
  // Linux reports double, for its own bookkeeping.
  const socketBytes = socket.getRecvBufferSize() / 2;
  socket.close();
  return {
    noNetem: tryNetem(),
    noTun: tryTun(),
    neighbors: readNeighbors(),
    socketBytes,
    memory: readMemory(),
  };
}

/** Asks for all that the injector ever does, and reads it back. */
function tryNetem(): string | undefined {
  const shares = { lossPercent: 1, duplicatePercent: 2, reorderPercent: 3 };
  const shape = { ...NO_IMPAIRMENT, ...shares, delayMs: 20, jitterMs: 10, bitsPerSecond: 56_000 };
  const kernel = new Kernel();
  try {
    // netem first, so that a kernel which lacks several things is said to lack that.
    kernel.apply(new Map([['lo', { shape, drops: { ingress: [], egress: [] } }]]));
    kernel.apply(new Map([['lo', { shape, drops: { ingress: [ALL], egress: ['127.0.0.2'] } }]]));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function tryTun(): string | undefined {
  const { status, stderr } = ip('tuntap', 'add', 'mode', 'tun');
  return status === 0 ? undefined : (stderr?.trim() ?? 'ip did not run');
}

/** One table serves every container. Its settings are not in a container's /proc/sys, but netlink gives them. */
function readNeighbors(): MachineFacts['neighbors'] {
  const { stdout } = ip('-statistics', 'ntable', 'show', 'name', 'arp_cache');
  const [limit, used] = ['thresh3', 'entries'].map(
    (name) => new RegExp(` ${name} (\\d+)`).exec(stdout ?? '')?.[1],
  );
  return limit === undefined ? undefined : { limit: Number(limit), used: Number(used ?? 0) };
}

function readMemory(): MachineFacts['memory'] {
  const text = readFileSync('/proc/meminfo', 'utf8');
  const bytes = (name: string): number => 1024 * Number(new RegExp(`^${name}: +(\\d+)`, 'm').exec(text)?.[1]);
  return { totalBytes: bytes('MemTotal'), availableBytes: bytes('MemAvailable') };
}
