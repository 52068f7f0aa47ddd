// The `tc` program: what we ask of it, and what it says that the kernel holds.
import { spawnSync } from 'node:child_process';
import { NO_IMPAIRMENT, type Impairment } from '../../wire/command';

const DEADLINE_MS = 5000;
/** The Ethernet, IP and UDP headers round a datagram, which its rate must not count. */
const CARRIER_BYTES = 42;
const PRIO = '1:';
const NETEM = '2:';
/** The band that IP goes to. ARP takes the other: delayed or lost, it would add a fault of its own. */
const NETEM_BAND = '1:2';
/** The handle of a filter for every address. Others are the low bits of theirs, which are never these. */
const ALL_HANDLE = 0x2000000;

/** All that netem does for us. Its `corrupt` is left out. */
export type Shape = Omit<Impairment, 'address' | 'corruptPercent'>;
export type Hook = 'ingress' | 'egress';
export const HOOKS: readonly Hook[] = ['ingress', 'egress'];
/** Stands for every address in a drop. */
export const ALL = 'all';

/** What the kernel holds for one device. */
export interface DeviceState {
  readonly shape: Shape | undefined;
  /** Datagrams that netem still holds. */
  readonly held: number;
  /** The addresses whose datagrams are dropped; undefined while the device has no hooks. */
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

/** Runs the commands in one process, which stops at the first that fails. No word of theirs is a user's. */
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
  const [said = '', line] = stderr.split(/Command failed -:(\d+)/);
  const part = /\b(prio|netem|clsact|flower)\b/.exec(commands[Number(line) - 1] ?? '')?.[0] ?? 'a command';
  throw new Error(`tc refuses ${part}: ${said.replace(/\s+/g, ' ').trim()}`);
}

export const addNetem = (device: string, shape: Shape): string[] => [
  `qdisc replace dev ${device} root handle ${PRIO} prio bands 2 priomap${' 0'.repeat(16)}`,
  `qdisc replace dev ${device} parent ${NETEM_BAND} handle ${NETEM} ${netemWords(shape)}`,
  `filter replace dev ${device} parent ${PRIO} protocol ip pref 1 handle 1 flower classid ${NETEM_BAND}`,
];

/** What netem holds stays in it. */
export const changeNetem = (device: string, shape: Shape): string =>
  `qdisc change dev ${device} parent ${NETEM_BAND} handle ${NETEM} ${netemWords(shape)}`;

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

/** Every parameter is stated, zeros too: the kernel keeps the old value of some that are left out. */
function netemWords(shape: Shape): string {
  const time = (ms: number): string => `${Math.round(ms * 1000)}us`;
  const share = (percent: number): string => `${percent.toFixed(8)}%`;
  // Without a delay, tc refuses to reorder, and does not show a jitter.
  const leastMs = shape.jitterMs > 0 || shape.reorderPercent > 0 ? 0.001 : 0;
  return [
    `netem limit ${shape.limit} delay ${time(Math.max(shape.delayMs, leastMs))} ${time(shape.jitterMs)}`,
    `loss ${share(shape.lossPercent)} duplicate ${share(shape.duplicatePercent)}`,
    `reorder ${share(shape.reorderPercent)} rate ${shape.bitsPerSecond}bit -${CARRIER_BYTES}`,
  ].join(' ');
}

/** Makes the changes, then reads these devices back. */
export function changeAndRead(
  changes: readonly string[],
  devices: readonly string[],
): Map<string, DeviceState> {
  const questions = (device: string): string[] => [
    `qdisc show dev ${device}`,
    ...[`parent ${PRIO}`, ...HOOKS].map((where) => `filter show dev ${device} ${where}`),
  ];
  const answers = runTc([...changes, ...devices.flatMap(questions)])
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
      return [device, { shape: netem && shapeOf(netem), held: netem?.qlen ?? 0, drops }];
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

/** tc answers in seconds, fractions of one, and bytes a second. */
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

/** Equal but for tc's rounding: to six digits, to whole microseconds twice, and to 32 bits of chance. */
export function isSameShape(wanted: Shape, held: Shape): boolean {
  return (Object.keys(held) as (keyof Shape)[]).every(
    (key) => Math.abs(wanted[key] - held[key]) <= 1e-5 * wanted[key] + (key.endsWith('Ms') ? 0.0021 : 1e-7),
  );
}
