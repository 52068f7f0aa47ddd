// The `timers` key: its presets, its schema, and how a gateway's timers override the defaults.
import { MAX_ECHO_WINDOW, MIN_TIMER_MS, type Ratio, type Timers } from '../../../node/base/config';
import { duration } from '../../input/quantity';
import { BadText, either, fields, oneOf, scalar } from '../../input/schema';
import type { EntryOf } from '../common/fields';
import { protocolKeys } from '../protocols';

const K_OF_N = { down: { count: 3, of: 4 }, up: { count: 2, of: 4 } };
/** The echo interval and both ratios of `historic` come from RFC 823 §4.4.2. The other values are ours. */
export const TIMER_PRESETS = {
  fast: { echoMs: 250, retransmitMs: 250, spacingMs: 20, ...K_OF_N },
  historic: { echoMs: 15_000, retransmitMs: 3000, spacingMs: 250, ...K_OF_N },
} as const satisfies Record<string, Timers>;

const ratio = scalar(`a ratio, such as 3/4, out of at most ${MAX_ECHO_WINDOW}`, (text): Ratio => {
  const [, count = 0, of = 0] = (/^(\d+) ?\/ ?(\d+)$/.exec(text) ?? []).map(Number);
  if (count < 1 || count > of || of > MAX_ECHO_WINDOW) throw new BadText();
  return { count, of };
});

/** The timers that every protocol has. XNET can also change ("deposit") these in a running gateway. */
export const COMMON_TIMER_KEYS = {
  echo: duration(MIN_TIMER_MS.echo)
    .optional()
    .describe('The time between neighbor echoes, and between interface probes.'),
  retransmit: duration(MIN_TIMER_MS.retransmit)
    .optional()
    .describe('The time before an unacknowledged update is sent again.'),
  spacing: duration(MIN_TIMER_MS.spacing)
    .optional()
    .describe("The minimum time between a gateway's new updates."),
  down: ratio.optional().describe('K/N: a neighbor is down when K of N echoes go unanswered.'),
  up: ratio.optional().describe('J/M: a neighbor is up when J of M echoes are answered.'),
};

const preset = oneOf('preset', ['fast', 'standard', 'historic']);
const PROTOCOL_TIMER_KEYS = protocolKeys('timers');
const TIMER_KEYS = {
  preset: preset
    .optional()
    .describe(
      "The timers to start from: fast, or the protocol's usual ones, which are called standard or historic.",
    ),
  ...COMMON_TIMER_KEYS,
  ...PROTOCOL_TIMER_KEYS,
};
type TimersEntry = EntryOf<typeof TIMER_KEYS>;

export const TIMERS = either<TimersEntry>('fast, standard, historic or a map of timers', {
  text: preset.transform((each) => ({ preset: each })),
  map: fields(TIMER_KEYS),
});

/** Applies a `timers` entry to the inherited timers. An entry with a preset inherits nothing. */
export function applyTimers(inherited: Timers, entry: TimersEntry = {}): Timers {
  const base: Timers = entry.preset
    ? TIMER_PRESETS[entry.preset === 'standard' ? 'historic' : entry.preset]
    : inherited;
  const [written, before] = [new Map(Object.entries(entry)), new Map<string, unknown>(Object.entries(base))];
  const protocolTimers = Object.keys(PROTOCOL_TIMER_KEYS).map(
    (key) => [`${key}Ms`, written.get(key) ?? before.get(`${key}Ms`)] as const,
  );
  return {
    echoMs: entry.echo ?? base.echoMs,
    retransmitMs: entry.retransmit ?? base.retransmitMs,
    spacingMs: entry.spacing ?? base.spacingMs,
    down: entry.down ?? base.down,
    up: entry.up ?? base.up,
    ...Object.fromEntries(protocolTimers),
  };
}
