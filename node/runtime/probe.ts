// Examines the Docker engine's machine from inside a container. This also works if that machine is a virtual one.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { MachineFacts } from '../platform/container-config';
import { bindUdp, messageOf } from '../platform/system';
import { NO_IMPAIRMENT } from '../wire/command';
import { ALL } from './netem/tc';
import { TrafficControl } from './netem/traffic-control';

const DEADLINE_MS = 10_000;

const ip = (...words: string[]): { stdout: string | null; stderr: string | null; status: number | null } =>
  spawnSync('ip', words, { encoding: 'utf8', timeout: DEADLINE_MS });

export async function probeMachine(): Promise<MachineFacts> {
  const socket = await bindUdp('0.0.0.0', 0);
  // Linux reports twice the usable size, to allow for its own overhead.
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

/** Tries every feature that the injector uses. Returns the error message, or undefined if all of them work. */
function tryNetem(): string | undefined {
  const percentages = { lossPercent: 1, duplicatePercent: 2, reorderPercent: 3 };
  const shape = { ...NO_IMPAIRMENT, ...percentages, delayMs: 20, jitterMs: 10, bitsPerSecond: 56_000 };
  const kernel = new TrafficControl();
  try {
    // netem is tried first, so that the message names it if the kernel lacks several features.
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

/** All containers share one ARP table. Its settings are not in a container's /proc/sys, but netlink reports them. */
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
