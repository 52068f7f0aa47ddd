// The checks of a topology that need knowledge of the routing daemons.
import { relative } from 'node:path';
import { formatAddress } from '../../../node/wire/address';
import { printable, quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { realRouters, type RealRouter, type Router, type Topology } from '../common/topology';
import { checkConfig, type ConfigCheck } from './check-config';
import type { ConfigError, Daemon, NamedInterface } from './common/daemon';
import { loopbackRange, systemMembers } from './common/plan';
import { daemonOf } from './daemons';
import { timerNotes } from './timer-notes';

const MAX_REPORTED_ERRORS = 5;
const MAX_MESSAGE_LENGTH = 200;

type OwnConfig = NonNullable<Router['config']>;

/** Reports the problems of the real routers' configurations, and returns notes. */
export function checkRouters(topology: Topology, root: SourceLocation): string[] {
  const notes = new Set<string>();
  const checks = new Map<string, ConfigCheck>();
  for (const router of realRouters(topology)) {
    const daemon = daemonOf(router);
    if (daemon === undefined) continue;
    const location = root.at('gateways', router.name);
    if (router.program?.files?.some(({ target }) => target === daemon.configPath))
      location.at('files').key.report(`catenet writes ${daemon.configPath}; give your own file as "config"`);
    if (systemMembers(topology, router).length > 1 && loopbackRange(topology) === undefined)
      location.key.report('iBGP needs loopback addresses, and the nets leave no /16 free below 100.128.0.0');
    const { config } = router.router;
    const found = config
      ? checkOwnConfig(router, config, daemon, location.at('config'), checks)
      : timerNotes(topology, router);
    for (const note of found) notes.add(note);
  }
  return [...notes];
}

function checkOwnConfig(
  router: RealRouter,
  { file, text }: OwnConfig,
  daemon: Daemon,
  location: SourceLocation,
  checks: Map<string, ConfigCheck>,
): string[] {
  const name = shownPath(file);
  if (text.includes('\0')) {
    location.report(`${name} is not text: it has a zero byte`);
    return [];
  }
  const { outOfScope, interfaces, hasIncludes } = daemon.summarize(text);
  const notes = outOfScope.map(
    ({ feature, line }) =>
      `${name}:${line}: ${feature} will not work, because a net carries only IPv4 datagrams`,
  );
  notes.push(...interfaceNotes(router, interfaces).map((note) => `${name}:${note}`));
  // What `files` brings in exists only inside the router.
  if (hasIncludes && router.program?.files) return notes;
  const key = `${daemon.title} ${file}`;
  const check = checks.get(key) ?? checkConfig(daemon, text);
  checks.set(key, check);
  if (check.kind === 'not-checked')
    return [...notes, `a router's own configuration is checked only when it starts, because ${check.reason}`];

  const remedy = hasIncludes ? '; an included file has to be among the router\'s "files"' : '';
  for (const error of check.errors.slice(0, MAX_REPORTED_ERRORS)) {
    const described = describeError(name, error);
    // An image may have another version of the daemon.
    if (router.program?.image === undefined)
      location.report(`${daemon.title} refuses this configuration: ${described}${remedy}`);
    else
      notes.push(`this machine's ${daemon.title} refuses a line that the image's may accept: ${described}`);
  }
  return notes;
}

/** Both daemons accept an interface that does not exist, and wait for it. Each note begins with its line. */
function interfaceNotes(
  { name, attachments, program }: RealRouter,
  named: readonly NamedInterface[],
): string[] {
  // The user's own commands may add interfaces, such as tunnels.
  const mayHaveMore = (program?.setup ?? program?.command) !== undefined;
  const notes = named.flatMap(({ device, address, line }) => {
    const attachment = attachments.find((each) => each.device === device);
    if (attachment === undefined) {
      if (device === 'lo' || mayHaveMore || address !== undefined) return [];
      const devices = attachments.map((each) => each.device).join(', ');
      return `${line}: ${quote(name)} has no interface ${quote(device)}, only ${devices}; set "device" in its "nets"`;
    }
    const assigned = `${formatAddress(attachment.address)}/${attachment.net.prefixLength}`;
    if (address === undefined || address === assigned) return [];
    return `${line}: only real routers on net ${quote(attachment.net.name)} can send to ${quote(address)}, because the topology gives ${device} of ${quote(name)} the address ${assigned}`;
  });
  return notes.slice(0, MAX_REPORTED_ERRORS);
}

function shownPath(file: string): string {
  const path = relative(process.cwd(), file);
  return printable(path.startsWith('..') ? file : path);
}

function describeError(name: string, { line, column, message }: ConfigError): string {
  const place = [name, line, column].filter((part) => part !== undefined).join(':');
  return `${place}: ${printable(message.slice(0, MAX_MESSAGE_LENGTH))}`;
}
