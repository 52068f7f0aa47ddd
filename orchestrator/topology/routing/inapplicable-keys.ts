// Refuses the keys of a gateway that do not apply to its kind. Where `--router` or `--protocol` has changed the kind,
// the file is not at fault: such keys are then ignored, with a note.
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { PROGRAM_KEYS } from '../programs/program';
import { protocolKeys } from '../protocols';
import { OWN_ROUTER } from '../protocols/choice';
import type { RoutingEntry } from './keys';
import {
  ignoresRoutes,
  isConverted,
  isWrittenStatic,
  softwareOf,
  usesOwnConfig,
  writtenSoftwareOf,
  type Choices,
} from './software';
import { COMMON_TIMER_KEYS } from './timers';

type Entry = RoutingEntry & { readonly config?: string; readonly command?: unknown };

/** A key that was written, and why it does not apply. */
interface Misfit {
  readonly key: string;
  readonly location: SourceLocation;
  readonly reason: string;
}

const withReason = (keys: readonly string[], reason: string): Record<string, string> =>
  Object.fromEntries(keys.map((key) => [key, reason]));

const OWN_KEYS = {
  neighbors: 'its daemon finds its own neighbors; limit them in a "config" of your own',
  refuse: 'it does not speak EGP; filter its peers in a "config" of your own',
  behind: 'its static routes are given by "routes"',
  nonRouting: 'its static routes are given by "routes"',
  reassembly: 'its kernel always reassembles',
  xnet: 'it has no XNET debugger; use "exec" with vtysh or birdc',
  ...withReason(
    Object.keys({ ...protocolKeys('keys'), ...protocolKeys('gatewayKeys') }),
    "the key belongs to a protocol of catenet's own gateway",
  ),
};
const OWN_TIMER_KEYS = withReason(
  Object.keys({ ...COMMON_TIMER_KEYS, ...protocolKeys('timers') }),
  'its "timers" are fast or standard, and any others need a "config" of your own',
);
const ADD_ROUTER = 'add "router: frr", "router: bird" or "router: linux"';
const REAL_KEYS = {
  config: 'add "router: frr" or "router: bird"',
  ...withReason(Object.keys(PROGRAM_KEYS), `it runs no program; ${ADD_ROUTER}`),
};

const writtenOf = (reasons: Readonly<Record<string, string>>, location: SourceLocation): Misfit[] =>
  Object.entries(reasons)
    .filter(([key]) => location.has(key))
    .map(([key, reason]) => ({ key, reason, location: location.at(key).key }));

const ownKeysAt = (location: SourceLocation): Misfit[] => [
  ...writtenOf(OWN_KEYS, location),
  ...(location.has('timers') ? writtenOf(OWN_TIMER_KEYS, location.at('timers')) : []),
];

function realKeysAt(location: SourceLocation): Misfit[] {
  const nets = location.at('nets');
  const names = nets.value instanceof Map ? [...(nets.value as ReadonlyMap<string, unknown>).keys()] : [];
  const device = { device: `it has no kernel; ${ADD_ROUTER}` };
  return [...writtenOf(REAL_KEYS, location), ...names.flatMap((net) => writtenOf(device, nets.at(net)))];
}

/** Reports the keys that do not apply. Returns notes about those that are ignored. */
export function checkApplicableKeys(
  entries: ReadonlyMap<string, Entry>,
  choices: Choices,
  root: SourceLocation,
): string[] {
  const ignored = new Set<string>();
  const settle = (misfits: readonly Misfit[], isIgnored: boolean, subject: string): void => {
    for (const { key, location, reason } of misfits) {
      if (isIgnored) ignored.add(key);
      else location.report(`"${key}" does not apply to ${subject}: ${reason}`);
    }
  };
  const isOwn = (entry: Entry): boolean => softwareOf(entry, choices) === OWN_ROUTER;
  for (const [name, entry] of entries) {
    const [location, converted] = [root.at('gateways', name), isConverted(entry, choices)];
    if (isOwn(entry))
      settle(realKeysAt(location), converted, `${quote(name)}, which is catenet's own gateway`);
    else settle(ownKeysAt(location), converted, `${quote(name)}, which is a real router`);
    if (location.has('routes') && ignoresRoutes(entry, choices)) ignored.add('routes');
    if (!isOwn(entry) && entry.config !== undefined) checkConfigKey(name, entry, choices, location);
  }
  const all = [...entries.values()];
  if (root.has('defaults') && !all.some(isOwn))
    settle(
      ownKeysAt(root.at('defaults')),
      all.some((entry) => isConverted(entry, choices)),
      'a real router',
    );
  const keys = [...ignored].map(quote).join(', ');
  return [
    ...(ignored.size > 0
      ? [`with router ${choices.override.router}, these keys have no effect: ${keys}`]
      : []),
    ...replacementNotes(entries, choices),
  ];
}

function checkConfigKey(name: string, entry: Entry, choices: Choices, location: SourceLocation): void {
  const [software, written] = [softwareOf(entry, choices), entry.router ?? choices.defaults.router];
  const at = location.at('config').key;
  if (software === 'linux') {
    at.report(
      '"router: linux" has no daemon to read "config"; bring the file in with "files", and start a "command"',
    );
  } else if (usesOwnConfig(entry, choices) && written !== undefined && written !== software) {
    const remedy = 'add --protocol to have catenet write one';
    at.report(
      `the "config" of ${quote(name)} is written for ${written}, and ${software} cannot read it; ${remedy}`,
    );
  }
}

function replacementNotes(entries: ReadonlyMap<string, Entry>, choices: Choices): string[] {
  const withDaemon = [...entries].filter(([, entry]) => ['bird', 'frr'].includes(softwareOf(entry, choices)));
  const noteOn = (applies: (entry: Entry) => boolean, note: (names: string) => string): string[] => {
    const [first, ...others] = withDaemon.filter(([, entry]) => applies(entry)).map(([name]) => quote(name));
    return first ? [note(others.length > 0 ? `${first} and ${others.length} more` : first)] : [];
  };
  const { router, protocol } = choices.override;
  return [
    ...noteOn(
      (entry) => isConverted(entry, choices) && isWrittenStatic(entry, choices),
      (names) => `with router ${router}, a static gateway runs the routing protocol too: ${names}`,
    ),
    ...noteOn(
      (entry) =>
        entry.command !== undefined && writtenSoftwareOf(entry, choices) !== softwareOf(entry, choices),
      (names) => `a "command" runs instead of catenet's start of ${router} on ${names}`,
    ),
    ...noteOn(
      (entry) => entry.config !== undefined && !usesOwnConfig(entry, choices),
      (names) => `protocol ${protocol} replaces the "config" of ${names}`,
    ),
    ...noteOn(
      (entry) => entry.protocol !== undefined && usesOwnConfig(entry, choices),
      (names) => `"protocol" has no effect beside "config" on ${names}`,
    ),
  ];
}
