// The commands that the orchestrator sends to a node, as the data of an HMP control poll. Repeating a command is
// harmless.
import { between, f64, flag, list, oneOf, orElse, struct, u16, u32, u8, union, type ValueOf } from './codec';
import { PROTOCOL } from './ip';
import { MAX_OPTION_BYTES } from './options';

export const MAX_MTU = 9000;
export const MIN_INTERVAL_MS = 0.1;
export const MAX_PING_COUNT = 10_000;
/** The next identifier, 0xffff, is reserved for single echoes. */
export const MAX_PING_ID = 0xfffe;
export const MAX_FLOW_ID = 0xffff;
export const MAX_FLOW_COUNT = 0xffff_ffff;

/** netem stores a delay as 32 bits in units of 64 ns, and a jitter as 31 bits in units of 1 ns. */
export const MAX_DELAY_MS = 240_000;
export const MAX_JITTER_MS = 2000;
export const MAX_LIMIT = 1_000_000;
export const MAX_BITS_PER_SECOND = 1e12;
export const INJECTORS = ['link', 'netem'] as const;

const percent = between(f64, 0, 100);
const flowId = between(u32, 0, MAX_FLOW_ID);
/**
 * The largest payload of a ping or a flow. It still fits in a datagram together with IP options and the ICMP header.
 */
export const MAX_SIZE = 65_000;
const size = between(u16, 0, MAX_SIZE);
const durationMs = between(f64, MIN_INTERVAL_MS, Number.MAX_SAFE_INTEGER);

const cut = struct({
  /** The address of the interface. */
  address: u32,
  direction: oneOf('both', 'in', 'out'),
  /** The address of the one node that is cut off. 0 means every address, including the node's own. */
  peer: u32,
});

const impairmentFields = {
  /** The address of the interface. */
  address: u32,
  delayMs: between(f64, 0, MAX_DELAY_MS),
  jitterMs: between(f64, 0, MAX_JITTER_MS),
  lossPercent: percent,
  corruptPercent: percent,
  duplicatePercent: percent,
  reorderPercent: percent,
  /** Always a whole number of bytes per second, as netem stores it. 0 means no limit. */
  bitsPerSecond: between(f64, 0, MAX_BITS_PER_SECOND),
  limit: between(u32, 1, MAX_LIMIT),
};
const impairment = struct(impairmentFields);
const peerImpairment = struct({
  ...impairmentFields,
  /** The address of the one node whose datagrams are impaired on their way to it. */
  peer: u32,
});

/** A false distance that a gateway advertises. */
const lie = struct({ net: u32, distance: u8 });

export const COMMAND = union({
  /** Replaces all of the node's faults. The first such command also starts the node's protocol core. */
  faults: struct({
    cuts: list(cut),
    /** At most one for each interface. */
    impairments: orElse(list(impairment), []),
    /** The addresses of the interfaces that are down. */
    down: orElse(list(u32), []),
    paused: orElse(flag, false),
    injector: orElse(oneOf(...INJECTORS), 'link'),
    /** The addresses of the neighbors with which the node has ceased. */
    ceased: orElse(list(u32), []),
    /** At most one for each interface and peer. It acts in addition to the interface's impairment. */
    peerImpairments: orElse(list(peerImpairment), []),
    /** At most one for each net. */
    lies: orElse(list(lie), []),
    /** The stations on the node's `arpanet` nets that have died or come alive since the lab started. */
    stations: orElse(list(struct({ address: u32, isDead: flag })), []),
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
    /** The IP options, which may include a source route. In that case `to` is the first address of the route. */
    options: orElse(list(u8, between(u8, 0, MAX_OPTION_BYTES)), []),
    /** If true, the flow consists of ICMP information requests. */
    information: orElse(flag, false),
    /** For a flow that is sent in IEN 30's source-addressed messages: the addresses that follow `to`. */
    addressed: orElse(list(u32, u8), []),
    /** If true, the flow slows down on source quench. */
    quench: orElse(flag, false),
  }),
  echo: struct({ id: u16, to: u32, size, ttl: between(u8, 1, 255) }),
  /**
   * Makes the receiver of a flow count separately the datagrams numbered above the highest that it has received so far.
   */
  mark: struct({ id: flowId }),
  /** Sends an IEN 30 trace message with space for `room` addresses. */
  trace: struct({ id: u32, to: u32, room: u8 }),
  /** Ends all of the node's flows. */
  hush: struct({}),
  /** The node is about to be killed. It behaves as if it were paused, until it receives another `faults` command. */
  silence: struct({}),
  /** Ends one of the node's flows. */
  endFlow: struct({ id: flowId }),
  /** Ends all of the node's series of pings. */
  endPings: struct({}),
});

export type Command = ValueOf<typeof COMMAND>;
export type LinkCut = ValueOf<typeof cut>;
export type Lie = ValueOf<typeof lie>;
export type PingCommand = Extract<Command, { kind: 'ping' }>;
export type SendCommand = Extract<Command, { kind: 'send' }>;
export type FaultsCommand = Extract<Command, { kind: 'faults' }>;
export type Impairment = ValueOf<typeof impairment>;
export type PeerImpairment = ValueOf<typeof peerImpairment>;
export type Injector = (typeof INJECTORS)[number];

export const NO_FAULTS: FaultsCommand = {
  kind: 'faults',
  cuts: [],
  impairments: [],
  down: [],
  paused: false,
  injector: 'link',
  ceased: [],
  peerImpairments: [],
  lies: [],
  stations: [],
};

/** The `limit` is far above netem's default of 1,000, which would silently drop traffic under a long delay. */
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
