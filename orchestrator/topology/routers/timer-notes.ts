// Notes about neighbors whose timers do not fit together. The daemons themselves say little or nothing about it.
import { quote } from '../../base/wording';
import type { RealRouter, Topology, WrittenProtocol } from '../common/topology';
import { ospfNeighborsOn, otherRoutersOn } from './common/plan';
import { STANDARD_TIMERS, writtenTimers } from './common/timers';
import { daemonOf } from './daemons';

/** For a router with a written configuration. */
export const timerNotes = (topology: Topology, router: RealRouter): string[] => [
  ...ospfNotes(topology, router),
  ...(router.protocol === 'rip' ? ripNotes(topology, router) : []),
];

/** The hello or update intervals that a neighbor may have on the shared net. Empty if catenet does not know them. */
function possibleHellos(topology: Topology, neighbor: RealRouter, protocol: WrittenProtocol): number[] {
  const { config, timerPreset, software } = neighbor.router;
  if (software === 'linux') return [];
  if (config === undefined) return [writtenTimers(topology, protocol, timerPreset).helloSeconds];
  const timers = daemonOf(neighbor)?.summarize(config.text).protocols.get(protocol);
  if (timers === undefined) return [];
  const hasDefault = timers.helloSeconds.length === 0 || !timers.coversAll;
  return [...timers.helloSeconds, ...(hasDefault ? [STANDARD_TIMERS[protocol].helloSeconds] : [])];
}

/** OSPF ignores a hello whose timers differ from its own (RFC 2328 §10.5). */
function ospfNotes(topology: Topology, router: RealRouter): string[] {
  const { timerPreset } = router.router;
  const { helloSeconds, deadSeconds } = writtenTimers(topology, 'ospf', timerPreset);
  return router.attachments.flatMap(({ net }) =>
    ospfNeighborsOn(topology, net, router).flatMap((other) => {
      const hellos = possibleHellos(topology, other, 'ospf');
      // Of two written configurations, only the fast one draws the note.
      const isNotedByOther = other.router.config === undefined && timerPreset === 'standard';
      if (hellos.length === 0 || hellos.includes(helloSeconds) || isNotedByOther) return [];
      return (
        `${quote(router.name)} and ${quote(other.name)} become OSPF neighbors on net ${quote(net.name)} only if their timers are equal, ` +
        `and ${quote(router.name)} has hello ${helloSeconds}s and dead ${deadSeconds}s`
      );
    }),
  );
}

function ripNotes(topology: Topology, router: RealRouter): string[] {
  const { deadSeconds } = writtenTimers(topology, 'rip', router.router.timerPreset);
  return router.attachments.flatMap(({ net }) =>
    otherRoutersOn(topology, net, router).flatMap((other) => {
      const hellos =
        other.protocol === 'rip' || other.router.config ? possibleHellos(topology, other, 'rip') : [];
      if (hellos.length === 0 || hellos.some((seconds) => seconds < deadSeconds)) return [];
      return `${quote(router.name)} gives up a RIP route after ${deadSeconds}s, and ${quote(other.name)} sends its updates less often than that`;
    }),
  );
}
