// Builds `tc` commands, runs them, and parses the kernel state that `tc` reports.
import { spawnSync } from 'node:child_process';
import { NO_IMPAIRMENT, type Impairment } from '../../wire/command';

const DEADLINE_MS = 5000;
/** The Ethernet, IP and UDP headers around a datagram. They must not count against its rate. */
const CARRIER_BYTES = 42;
const PRIO = '1:';
const NETEM = '2:';
/** The band for IP packets. ARP uses the other band, because delayed or lost ARP would be an additional fault. */
const NETEM_BAND = '1:2';
/**
 * The handle of a filter that matches every address. Other handles come from the low 24 bits of an address, and are
 * smaller.
 */
const ALL_HANDLE = 0x2000000;

/** The parameters of a netem qdisc. netem's `corrupt` is not used. */
export type Shape = Omit<Impairment, 'address' | 'corruptPercent'>;
export type Hook = 'ingress' | 'egress';
export const HOOKS: readonly Hook[] = ['ingress', 'egress'];
/** In a list of dropped addresses, this means every address. */
export const ALL = 'all';

/** The traffic control state of one device. */
export interface DeviceState {
  readonly shape: Shape | undefined;
  /** The number of datagrams in netem's queue. */
  readonly queued: number;
  /** The addresses whose datagrams are dropped. Undefined while the device has no clsact qdisc. */
  readonly drops: Readonly<Record<Hook, readonly string[]>> | undefined;
}

interface QdiscJson {
  readonly kind: string;
  readonly handle: string;
  readonly qlen?: number;
  readonly options?: {
    readonly limit?: number;
    readonly delay?: { readonly delay: number; readonly jitter: number };
    readonly 'loss-random'?: { readonly loss: number };
    readonly duplicate?: { readonly duplicate: number };
    readonly reorder?: { readonly reorder: number };
    readonly rate?: { readonly rate: number };
  };
}

interface FilterJson {
  readonly kind: string;
  readonly options?: {
    readonly classid?: string;
    readonly keys?: { readonly src_ip?: string; readonly dst_ip?: string };
    readonly actions?: readonly { readonly control_action?: { readonly type: string } }[];
  };
}

/** Runs the commands in one process, which stops at the first failure. The commands contain no text from the user. */
function runTc(commands: readonly string[]): string {
  const { stdout, stderr, status, error } = spawnSync('tc', ['-json', '-statistics', '-batch', '-'], {
    input: `${commands.join('\n')}\n`,
    encoding: 'utf8',
    timeout: DEADLINE_MS,
    killSignal: 'SIGKILL',
    maxBuffer: 64 << 20,
  });
  if (status === 0) return stdout;
  if (status === null) throw new Error(`tc did not run: ${error?.message ?? 'it was killed'}`);
  const [message = '', line] = stderr.split(/Command failed -:(\d+)/);
  const part = /\b(prio|netem|clsact|flower)\b/.exec(commands[Number(line) - 1] ?? '')?.[0] ?? 'a command';
  throw new Error(`tc refuses ${part}: ${message.replace(/\s+/g, ' ').trim()}`);
}

export const addNetem = (device: string, shape: Shape): string[] => [
  `qdisc replace dev ${device} root handle ${PRIO} prio bands 2 priomap${' 0'.repeat(16)}`,
  `qdisc replace dev ${device} parent ${NETEM_BAND} handle ${NETEM} ${netemArguments(shape)}`,
  `filter replace dev ${device} parent ${PRIO} protocol ip pref 1 handle 1 flower classid ${NETEM_BAND}`,
];

/** The datagrams in netem's queue stay there. */
export const changeNetem = (device: string, shape: Shape): string =>
  `qdisc change dev ${device} parent ${NETEM_BAND} handle ${NETEM} ${netemArguments(shape)}`;

export const removeNetem = (device: string): string => `qdisc delete dev ${device} root`;

export const hooksCommand = (verb: 'add' | 'delete', device: string): string =>
  `qdisc ${verb} dev ${device} clsact`;

export function dropCommand(verb: 'add' | 'delete', device: string, hook: Hook, address: string): string {
  const lowBits = address.split('.').reduce((bits, byte) => (bits * 256 + Number(byte)) % 2 ** 24, 0);
  const handle = address === ALL ? ALL_HANDLE : 2 ** 24 + lowBits;
  const filter = `filter ${verb} dev ${device} ${hook} protocol ip pref 1 handle ${handle} flower`;
  if (verb === 'delete') return filter;
  return `${filter}${address === ALL ? '' : ` ${hook === 'ingress' ? 'src_ip' : 'dst_ip'} ${address}`} action drop`;
}

/** States every parameter, including zeros, because the kernel retains the old value of some that are left out. */
function netemArguments(shape: Shape): string {
  const time = (ms: number): string => `${Math.round(ms * 1000)}us`;
  const percentage = (percent: number): string => `${percent.toFixed(8)}%`;
  // Without a delay, tc refuses to reorder, and does not report the jitter.
  const minDelayMs = shape.jitterMs > 0 || shape.reorderPercent > 0 ? 0.001 : 0;
  return [
    `netem limit ${shape.limit} delay ${time(Math.max(shape.delayMs, minDelayMs))} ${time(shape.jitterMs)}`,
    `loss ${percentage(shape.lossPercent)} duplicate ${percentage(shape.duplicatePercent)}`,
    `reorder ${percentage(shape.reorderPercent)} rate ${shape.bitsPerSecond}bit -${CARRIER_BYTES}`,
  ].join(' ');
}

/** Makes the changes, and then reads the state of these devices. */
export function changeAndRead(
  changes: readonly string[],
  devices: readonly string[],
): Map<string, DeviceState> {
  const showCommands = (device: string): string[] => [
    `qdisc show dev ${device}`,
    ...[`parent ${PRIO}`, ...HOOKS].map((where) => `filter show dev ${device} ${where}`),
  ];
  const answers = runTc([...changes, ...devices.flatMap(showCommands)])
    .split('\n')
    .filter((line) => line.startsWith('['))
    .map((line) => JSON.parse(line) as unknown);
  return new Map(
    devices.map((device) => {
      const [qdiscs, steering, ingress, egress] = answers.splice(0, 4) as [QdiscJson[], ...FilterJson[][]];
      if (!steering || !ingress || !egress) throw new Error('tc is too old to answer in JSON');
      const steered = steering.some(({ options }) => options?.classid === NETEM_BAND);
      const netem = qdiscs.find(({ kind, handle }) => steered && kind === 'netem' && handle === NETEM);
      const drops = qdiscs.some(({ kind }) => kind === 'clsact')
        ? { ingress: droppedBy(ingress), egress: droppedBy(egress) }
        : undefined;
      return [device, { shape: netem && shapeOf(netem), queued: netem?.qlen ?? 0, drops }];
    }),
  );
}

function droppedBy(filters: readonly FilterJson[]): string[] {
  return filters.flatMap(({ kind, options }) =>
    kind === 'flower' && options?.actions?.[0]?.control_action?.type === 'drop'
      ? (options.keys?.src_ip ?? options.keys?.dst_ip ?? ALL)
      : [],
  );
}

/** tc reports seconds, fractions of 1, and bytes per second. */
function shapeOf({ options = {} }: QdiscJson): Shape {
  return {
    delayMs: (options.delay?.delay ?? 0) * 1000,
    jitterMs: (options.delay?.jitter ?? 0) * 1000,
    lossPercent: (options['loss-random']?.loss ?? 0) * 100,
    duplicatePercent: (options.duplicate?.duplicate ?? 0) * 100,
    reorderPercent: (options.reorder?.reorder ?? 0) * 100,
    bitsPerSecond: (options.rate?.rate ?? 0) * 8,
    limit: options.limit ?? NO_IMPAIRMENT.limit,
  };
}

/** Compares two shapes, allowing for tc's rounding: to six digits, twice to whole microseconds, and to a 32-bit probability. */
export function isSameShape(wanted: Shape, actual: Shape): boolean {
  return (Object.keys(actual) as (keyof Shape)[]).every(
    (key) => Math.abs(wanted[key] - actual[key]) <= 1e-5 * wanted[key] + (key.endsWith('Ms') ? 0.0021 : 1e-7),
  );
}
