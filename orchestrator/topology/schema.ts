import type { z } from 'zod';
import {
  MAX_ECHO_WINDOW,
  MIN_TIMER_MS,
  NON_ROUTING_RULES,
  type Ratio,
  type Timers,
} from '../../node/base/config';
import { PROTOCOLS } from '../../node/protocols';
import { MAX_VERSION } from '../../node/protocols/srip/codec';
import { formatNet, netBytes, netOf, parseAddress, type Address } from '../../node/wire/address';
import { MAX_MTU } from '../../node/wire/command';
import { noSuch, quote } from '../base/wording';
import { duration, rate, readDuration } from '../input/quantity';
import {
  BadText,
  boolean,
  either,
  fields,
  integer,
  label,
  listOf,
  name,
  named,
  oneOf,
  orEmpty,
  readInteger,
  readName,
  scalar,
} from '../input/schema';
import { PROGRAM_KEYS } from './programs';
import { VIRTUAL_ROUTER } from './virtual-router';

const K_OF_N = { down: { count: 3, of: 4 }, up: { count: 2, of: 4 } };
/** RFC 823 §4.4.2 gives `historic` its echo interval and both ratios. The rest is ours. */
export const TIMER_PRESETS = {
  fast: { echoMs: 250, retransmitMs: 250, spacingMs: 20, ...K_OF_N },
  historic: { echoMs: 15_000, retransmitMs: 3000, spacingMs: 250, ...K_OF_N },
} as const satisfies Record<string, Timers>;

const MAX_QUEUE = 10_000;
export const MAX_SYSTEM = 0xffff;

function checkClass(address: Address, text: string): Address {
  if (netBytes(address) === 0) throw new BadText(`${text} is not of class A, B or C`);
  if ([0, 127].includes(address >>> 24)) throw new BadText(`net ${address >>> 24} is reserved`);
  return address;
}

export function readAddress(text: string): Address {
  const address = parseAddress(text);
  if (address === undefined) throw new BadText(`expected an address, such as 10.0.0.7; found ${quote(text)}`);
  return checkClass(address, text);
}

const address = scalar('an address', readAddress);

const netNumber = scalar('a net number, such as 10, 128.10 or 192.5.2', (text) => {
  const parts = text.split('.', 5).length;
  const number = parseAddress(text + '.0'.repeat(Math.max(0, 4 - parts)));
  if (number === undefined) throw new BadText();
  const bytes = netBytes(checkClass(number, text));
  if (parts < bytes || netOf(number) !== number) {
    const size = `class ${'ABC'.charAt(bytes - 1)} nets have ${bytes === 1 ? 'one byte' : `${bytes} bytes`}`;
    throw new BadText(`${text} is not a net number: ${size}; did you mean ${formatNet(netOf(number))}?`);
  }
  return number;
});

const ratio = scalar(`a ratio, such as 3/4, out of at most ${MAX_ECHO_WINDOW}`, (text): Ratio => {
  const [, count = 0, of = 0] = (/^(\d+) ?\/ ?(\d+)$/.exec(text) ?? []).map(Number);
  if (count < 1 || count > of || of > MAX_ECHO_WINDOW) throw new BadText();
  return { count, of };
});

const preset = oneOf('preset', ['fast', 'historic']);
/** The single timers, which XNET can also deposit. */
export const DEPOSITS = {
  echo: duration(MIN_TIMER_MS.echo).optional(),
  retransmit: duration(MIN_TIMER_MS.retransmit).optional(),
  spacing: duration(MIN_TIMER_MS.spacing).optional(),
  down: ratio.optional(),
  up: ratio.optional(),
};
const timerFields = fields({
  preset: preset.optional(),
  ...DEPOSITS,
  recovery: duration().optional(),
  hold: duration().optional(),
  update: duration(MIN_TIMER_MS.echo).optional(),
});
export type TimersEntry = z.output<typeof timerFields>;
const timers = either<TimersEntry>('fast, historic or a map of timers', {
  text: preset.transform((each) => ({ preset: each })),
  map: timerFields,
});

const coordinate = scalar('a number', (text) => {
  if (!Number.isFinite(Number(text))) throw new BadText();
  return Number(text);
});
const picture = {
  label: label.optional(),
  position: either('[x, y]', {
    list: listOf(coordinate)
      .refine((list) => list.length === 2, 'expected two numbers, [x, y]')
      .transform(([x = 0, y = 0]) => ({ x, y })),
    map: fields({ x: coordinate, y: coordinate }),
  }).optional(),
};

export const isPluginPath = (text: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(text);

export function readProtocol(text: string): string {
  if (PROTOCOLS.has(text) || isPluginPath(text)) return text;
  const unknown = noSuch('protocol', text, PROTOCOLS.keys());
  throw new BadText(
    unknown.endsWith('?') ? unknown : `${unknown}, or give a plug-in's path, as in ./mine.ts`,
  );
}

const routing = {
  protocol: scalar('a protocol', readProtocol).optional(),
  timers: timers.optional(),
  infinity: integer(1, 255).optional(),
  nonRouting: oneOf('rule', NON_ROUTING_RULES).optional(),
  reassembly: boolean.optional(),
  system: scalar<number | string>('a number or a name', (text) =>
    /^\d+$/.test(text) ? readInteger(text, 1, MAX_SYSTEM) : readName(text),
  ).optional(),
  xnet: boolean.optional(),
  holdDown: scalar<boolean | number>('true, false or a duration', (text) =>
    /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : readDuration(text, 1),
  ).optional(),
  version: integer(0, MAX_VERSION).optional(),
};

const net = fields({
  number: netNumber.optional(),
  mtu: integer(68, MAX_MTU).optional(),
  delay: duration().optional(),
  rate: rate.optional(),
  queue: integer(1, MAX_QUEUE).optional(),
  ...picture,
});
export type NetEntry = z.output<typeof net>;

const gateway = fields({
  nets: either<string[] | Map<string, Address | undefined>>('a list of nets, or a map from net to address', {
    list: listOf(name),
    map: named(orEmpty(address)),
  }),
  neighbors: listOf(name).optional(),
  refuse: listOf(name).optional(),
  start: boolean.default(true),
  virtualRouter: VIRTUAL_ROUTER.optional(),
  ...routing,
  ...picture,
});

const host = fields({
  net: name,
  address: address.optional(),
  gateway: name.optional(),
  redirects: boolean.optional(),
  ...PROGRAM_KEYS,
  ...picture,
});

const MISPLACED = 'belongs under "defaults", or on a gateway';
export const TOPOLOGY = fields(
  {
    name: name.optional(),
    defaults: fields(routing).optional(),
    hmpPassword: integer(0, 0xffff).optional(),
    nets: either<string[] | Map<string, NetEntry>>('a map of nets, or a list of names', {
      list: listOf(name),
      map: named(net),
    }),
    gateways: named(gateway),
    hosts: named(host).optional(),
  },
  Object.fromEntries(Object.keys(routing).map((key) => [key, MISPLACED])),
);
export type TopologyEntry = z.output<typeof TOPOLOGY>;
