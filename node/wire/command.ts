// What the orchestrator tells a node, as the data of an HMP control poll. Each is harmless when repeated.
import { between, f64, flag, list, oneOf, orElse, struct, u16, u32, u8, union, type ValueOf } from './codec';
import { PROTOCOL } from './ip';
import { MAX_OPTION_BYTES } from './options';

export const MAX_MTU = 9000;
export const MIN_INTERVAL_MS = 0.1;
export const MAX_PING_COUNT = 10_000;
/** One more is the identifier of single echoes. */
export const MAX_PING_ID = 0xfffe;
export const MAX_FLOW_COUNT = 0xffff_ffff;

/** netem keeps a delay in 32 bits of 64 ns, and a jitter in 31 bits of 1 ns. */
export const MAX_DELAY_MS = 240_000;
export const MAX_JITTER_MS = 2000;
export const MAX_LIMIT = 1_000_000;
export const MAX_BITS_PER_SECOND = 1e12;
export const INJECTORS = ['link', 'netem'] as const;

const percent = between(f64, 0, 100);
const flowId = between(u32, 0, 0xffff);
/** The most that a ping or a flow may carry: with any options and ICMP's header, it still makes a datagram. */
export const MAX_SIZE = 65_000;
const size = between(u16, 0, MAX_SIZE);
const durationMs = between(f64, MIN_INTERVAL_MS, Number.MAX_SAFE_INTEGER);

const cut = struct({
  /** The interface, by its address. */
  address: u32,
  direction: oneOf('both', 'in', 'out'),
  /** The one station that is cut off; 0 for all, the node itself included. */
  peer: u32,
});

const impairment = struct({
  /** The interface, by its address. */
  address: u32,
  delayMs: between(f64, 0, MAX_DELAY_MS),
  jitterMs: between(f64, 0, MAX_JITTER_MS),
  lossPercent: percent,
  corruptPercent: percent,
  duplicatePercent: percent,
  reorderPercent: percent,
  /** Whole bytes a second, as netem has it; 0 for no limit. */
  bitsPerSecond: between(f64, 0, MAX_BITS_PER_SECOND),
  limit: between(u32, 1, MAX_LIMIT),
});

export const COMMAND = union({
  /** Replaces all of the node's faults. The first one also starts its engine. */
  faults: struct({
    cuts: list(cut),
    /** At most one for each interface. */
    impairments: orElse(list(impairment), []),
    /** The interfaces that are down, by their addresses. */
    down: orElse(list(u32), []),
    paused: orElse(flag, false),
    injector: orElse(oneOf(...INJECTORS), 'link'),
    /** The neighbors that it is to have ceased with, by their addresses. */
    ceased: orElse(list(u32), []),
  }),
  ping: struct({
    id: between(u16, 1, MAX_PING_ID),
    to: u32,
    count: between(u16, 1, MAX_PING_COUNT),
    intervalMs: durationMs,
    size,
    timeoutMs: durationMs,
  }),
  send: struct({
    id: flowId,
    to: u32,
    count: between(u32, 1, MAX_FLOW_COUNT),
    intervalMs: durationMs,
    size,
    ttl: between(u8, 1, 255),
    dontFragment: flag,
    protocol: orElse(u8, PROTOCOL.flow),
    /** The header's options, a source route among them. `to` is then that route's first address. */
    options: orElse(list(u8, between(u8, 0, MAX_OPTION_BYTES)), []),
    /** ICMP information requests are sent instead. */
    information: orElse(flag, false),
    /** The addresses after `to` of a flow that goes in IEN 30's source-addressed messages. */
    addressed: orElse(list(u32, u8), []),
  }),
  echo: struct({ id: u16, to: u32, size, ttl: between(u8, 1, 255) }),
  /** Has a flow's receiver count apart whatever is numbered above all that it has had so far. */
  mark: struct({ id: flowId }),
  /** Sends one of IEN 30's trace messages, with room for so many addresses. */
  trace: struct({ id: u32, to: u32, room: u8 }),
  /** Ends all of the node's flows. */
  hush: struct({}),
  /** The node is about to be killed. It does nothing more, as if paused, unless it is given its faults again. */
  silence: struct({}),
});

export type Command = ValueOf<typeof COMMAND>;
export type LinkCut = ValueOf<typeof cut>;
export type PingCommand = Extract<Command, { kind: 'ping' }>;
export type SendCommand = Extract<Command, { kind: 'send' }>;
export type FaultsCommand = Extract<Command, { kind: 'faults' }>;
export type Impairment = ValueOf<typeof impairment>;
export type Injector = (typeof INJECTORS)[number];

export const NO_FAULTS: FaultsCommand = {
  kind: 'faults',
  cuts: [],
  impairments: [],
  down: [],
  paused: false,
  injector: 'link',
  ceased: [],
};

/** Its limit is far above netem's own 1,000, which would lose traffic silently under a long delay. */
export const NO_IMPAIRMENT: Omit<Impairment, 'address'> = {
  delayMs: 0,
  jitterMs: 0,
  lossPercent: 0,
  corruptPercent: 0,
  duplicatePercent: 0,
  reorderPercent: 0,
  bitsPerSecond: 0,
  limit: 100_000,
};
