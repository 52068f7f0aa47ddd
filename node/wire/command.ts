// What the orchestrator tells a node, as the data of an HMP control poll. Each is harmless when repeated.
import { between, f64, flag, list, oneOf, struct, u16, u32, u8, union, type ValueOf } from './codec';

export const MAX_MTU = 9000;
export const MIN_INTERVAL_MS = 0.1;
export const MAX_PING_COUNT = 10_000;
export const MAX_FLOW_COUNT = 0xffff_ffff;

const size = between(u16, 0, MAX_MTU);
const durationMs = between(f64, MIN_INTERVAL_MS, Number.MAX_SAFE_INTEGER);

const cut = struct({
  /** The interface, by its address. */
  address: u32,
  direction: oneOf('both', 'in', 'out'),
  /** The one station that is cut off; 0 for all, the node itself included. */
  peer: u32,
});

export const COMMAND = union({
  /** Replaces all of the node's faults. The first one also starts its engine. */
  faults: struct({ cuts: list(cut) }),
  ping: struct({
    id: between(u16, 1, 0xffff),
    to: u32,
    count: between(u16, 1, MAX_PING_COUNT),
    intervalMs: durationMs,
    size,
    timeoutMs: durationMs,
  }),
  send: struct({
    id: u32,
    to: u32,
    count: between(u32, 1, MAX_FLOW_COUNT),
    intervalMs: durationMs,
    size,
    ttl: u8,
    dontFragment: flag,
  }),
});

export type Command = ValueOf<typeof COMMAND>;
export type LinkCut = ValueOf<typeof cut>;
export type PingCommand = Extract<Command, { kind: 'ping' }>;
export type SendCommand = Extract<Command, { kind: 'send' }>;

export const NO_FAULTS: Command = { kind: 'faults', cuts: [] };
