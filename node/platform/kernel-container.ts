// A kernel container has no Docker network, and shares its node's PID namespace. The node moves its TUN or TAP devices
// there, and keeps their descriptors. So whatever runs in that network namespace reaches nothing but the catenet.
//
// The hand-over works whichever container is first. The kernel container's shell shows its state in its process name,
// and signals each change to the node. The node reads that state after it has begun to listen, so it misses nothing.
import { openSync, readdirSync, readFileSync } from 'node:fs';
import { runIp } from './ip-command';
import { log } from './system';

/** The shell's process names, before and after it has configured the devices. Linux allows 15 characters. */
const WAITING = 'catenet-waiting';
const READY = 'catenet-kernel';
/** A process ignores this signal until it handles it. */
const CHANGED = 'URG';
/** From the node to the shell. */
const DEVICES_MOVED = 'USR1';
/** A container that is killed sends no signal, so the node also looks this often. */
const CHECK_INTERVAL_MS = 500;

/** Compose files contain this script, so every later image has to work with it. */
const scriptWith = (steps: readonly string[]): string =>
  [
    `announce() { printf "$1" >/proc/$$/comm || exit 1; kill -${CHANGED} 1; }`,
    `configure() { ${steps.map((step) => `${step} || exit 1; `).join('')}announce ${READY}; }`,
    `trap 'configure "$@"' ${DEVICES_MOVED}`,
    "trap 'exit 0' TERM INT",
    `announce ${WAITING}`,
    'while :; do sleep 86400 & until wait; do :; done; done',
  ].join('\n');

/**
 * The command of a kernel container. Once the node has moved its devices there, it runs `ipCommands`, and then
 * `shellCommands`.
 */
export const kernelCommand = (
  ipCommands: readonly string[],
  shellCommands: readonly string[] = [],
): string[] => [
  'sh',
  '-c',
  scriptWith([`printf '%s\\n' "$@" | ip -batch -`, ...shellCommands]),
  'sh',
  ...ipCommands,
];

export interface MovedDevice {
  readonly name: string;
  /** The device's name in the kernel container, if it differs from `name`. */
  readonly newName?: string;
}

/** In a node's container, this command succeeds once the kernel container has configured the devices. */
export const KERNEL_READY_COMMAND = [
  'sh',
  '-c',
  `for file in /proc/[0-9]*/comm; do read -r name <"$file" && [ "$name" = ${READY} ] && exit; done; exit 1`,
];

/**
 * Waits for the kernel container, moves the devices into it, and waits until it has configured them. Returns the
 * process id of its shell. When the container ends, the node stops as well, because it cannot get its devices back.
 */
export async function moveToKernelContainer(devices: readonly MovedDevice[]): Promise<number> {
  // The node does not handle these yet, and as PID 1 it would ignore them.
  const exit = (): never => process.exit(0);
  process.on('SIGTERM', exit).on('SIGINT', exit);
  log('waiting for the kernel container');
  const pid = await waitFor(() => processIds().find((each) => nameOfFirstProcess(each) === WAITING));
  // An open file of a network namespace keeps the namespace alive, so the devices never vanish under the node.
  openSync(`/proc/${pid}/net/dev`, 'r');
  runIp(devices.map(({ name, newName = name }) => `link set dev ${name} netns ${pid} name ${newName}`));
  process.kill(pid, `SIG${DEVICES_MOVED}`);
  await waitFor(() => (nameOfFirstProcess(pid) === WAITING ? undefined : true));
  if (nameOfFirstProcess(pid) !== READY) throw new Error('the kernel container ended while it was set up');
  process.off('SIGTERM', exit).off('SIGINT', exit);

  const timer = setInterval(() => {
    if (nameOfFirstProcess(pid) === READY) return;
    clearInterval(timer);
    log('the kernel container has ended');
    process.kill(process.pid, 'SIGTERM');
  }, CHECK_INTERVAL_MS);
  return pid;
}

export const processIds = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);

/** The name of a process that the engine has started, whose parent is therefore outside this PID namespace. */
function nameOfFirstProcess(pid: number): string | undefined {
  try {
    return /^\d+ \((.*)\) [^ZX] 0 /.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'))?.[1];
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** Calls `read` now and after each change, until it gives a value. */
async function waitFor<T>(read: () => T | undefined): Promise<T> {
  let wake = (): void => {};
  const onChange = (): void => wake();
  const timer = setInterval(onChange, CHECK_INTERVAL_MS);
  process.on(`SIG${CHANGED}`, onChange);
  try {
    for (;;) {
      const value = read();
      if (value !== undefined) return value;
      await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    clearInterval(timer);
    process.off(`SIG${CHANGED}`, onChange);
  }
}
