// Settles which protocol each gateway runs, and says what does not go together.
import { dirname } from 'node:path';
import { scaledSecondMs, type Timers } from '../../node/base/config';
import { protocolOf, STATIC } from '../../node/protocols';
import { DEFAULT_VERSION } from '../../node/protocols/srip/config';
import { formatNet, netBytes } from '../../node/wire/address';
import { INDEXED_INFINITY } from '../../node/wire/indexed';
import { InputError } from '../base/errors';
import { quote } from '../base/wording';
import { BadText } from '../input/schema';
import type { SourceLocation } from '../input/source-location';
import { compilePlugin, type Plugin } from './plugin';
import { isPluginPath, readProtocol, type TopologyEntry } from './schema';
import { isExterior, isStatic, meet } from './systems';
import { adjacentGateways, knows, lookUp, type Gateway, type Topology } from './topology';
import { invents, virtualRouterOf } from './virtual-router';

/** IEN 30 gives hold-down no length. */
const HOLD_DOWN_SECONDS = 60;

export interface ProtocolChoice {
  readonly protocol: string;
  readonly plugin?: Plugin;
}

/** A protocol that is named on the command line. */
export function protocolOfFlag(flag: string, text: string): ProtocolChoice {
  try {
    return choose(readProtocol(text), '.');
  } catch (error) {
    throw error instanceof BadText ? new InputError(`${flag}: ${error.message}`) : error;
  }
}

const choose = (protocol: string, folder: string): ProtocolChoice =>
  isPluginPath(protocol) ? { protocol, plugin: compilePlugin(protocol, folder) } : { protocol };

type Settled = Pick<
  Gateway,
  'protocol' | 'plugin' | 'nonRouting' | 'holdDownMs' | 'version' | 'virtualRouter'
>;

/** The keys that only some protocols heed. */
const OWNERS: readonly (readonly [path: readonly string[], protocols: readonly string[]])[] = [
  [['holdDown'], ['ien30']],
  [['version'], ['srip']],
  [['virtualRouter'], ['srip']],
  [
    ['timers', 'recovery'],
    ['ien109', 'ien30', 'ien196'],
  ],
  [['timers', 'hold'], ['ien196']],
  [['timers', 'update'], ['srip']],
];

export class Protocols {
  private readonly chosen = new Map<string, ProtocolChoice>();

  /** `override` takes the place of every protocol in the file but `static`. */
  constructor(
    private readonly entry: TopologyEntry,
    private readonly root: SourceLocation,
    private readonly override: ProtocolChoice | undefined,
  ) {}

  settle(name: string, timers: Timers): Settled {
    const { virtualRouter, ...own } = lookUp(this.entry.gateways, name);
    const { defaults } = this.entry;
    const choice = this.choiceOf(own.protocol ?? defaults?.protocol ?? 'ggp', this.placeOf(name, 'protocol'));
    const holdDown = choice.protocol === 'ien30' && (own.holdDown ?? defaults?.holdDown);
    // Untailored, a neighbor echoes our own route, which the first stage would then prefer to the real one.
    const rule = holdDown ? 'only-route' : protocolOf(choice).nonRouting[0];
    const isSrip = choice.protocol === 'srip';
    return {
      ...choice,
      nonRouting: own.nonRouting ?? defaults?.nonRouting ?? rule,
      holdDownMs: holdDown === true ? HOLD_DOWN_SECONDS * scaledSecondMs(timers) : holdDown || undefined,
      version: isSrip ? (own.version ?? defaults?.version ?? DEFAULT_VERSION) : undefined,
      virtualRouter: isSrip && virtualRouter ? virtualRouterOf(virtualRouter, timers) : undefined,
    };
  }

  /** Reports what cannot run, and gives notes on what can, though perhaps not as was meant. */
  check(topology: Topology, placeOfNet: (net: string) => SourceLocation): string[] {
    const gateways = [...topology.gateways.values()];
    const indexed = gateways.find((gateway) => protocolOf(gateway).isIndexed);
    for (const { name, number } of indexed ? topology.nets.values() : []) {
      if (netBytes(number) === 1) continue;
      const is = `net ${quote(name)} (${formatNet(number)}) is of class ${'ABC'.charAt(netBytes(number) - 1)}`;
      const why = `an update of ${indexed?.protocol} is indexed by net number, so only class A nets fit (1 to 126)`;
      placeOfNet(name).at('number').report(`${is}, and ${why}`);
    }
    const notes = new Set<string>();
    for (const gateway of gateways) {
      this.checkGateway(topology, gateway);
      for (const { gateway: other, net } of adjacentGateways(topology, gateway)) {
        if (isStatic(gateway) || isStatic(other) || gateway.name < other.name) continue;
        const note = this.checkPair(gateway, other, net.name);
        if (note) notes.add(note);
      }
    }
    return [...notes, ...this.idleKeys(topology)];
  }

  private choiceOf(written: string, place: SourceLocation): ProtocolChoice {
    if (this.override && written !== STATIC) return this.override;
    try {
      const choice = this.chosen.get(written) ?? choose(written, dirname(place.source.file));
      this.chosen.set(written, choice);
      return choice;
    } catch (error) {
      if (error instanceof BadText) place.fail(error.message);
      throw error;
    }
  }

  /** Where the value that holds for a gateway was written. */
  private placeOf(gateway: string, key: string): SourceLocation {
    const [own, defaults] = [this.root.at('gateways', gateway), this.root.at('defaults')];
    if (own.has(key)) return own.at(key);
    return this.root.has('defaults') && defaults.has(key) ? defaults.at(key) : own.key;
  }

  private checkGateway(topology: Topology, gateway: Gateway): void {
    const { name, protocol, nonRouting, infinity, virtualRouter } = gateway;
    const { nonRouting: rules, isIndexed } = protocolOf(gateway);
    if (!rules.includes(nonRouting)) {
      const why = `${quote(nonRouting)} chooses between the rows of a distance matrix, which ${protocol} does not keep`;
      this.placeOf(name, 'nonRouting').report(`${why}; choose from ${rules.join(', ')}`);
    }
    if (isIndexed && infinity > INDEXED_INFINITY)
      this.placeOf(name, 'infinity').report(
        `${protocol} writes infinity as ${INDEXED_INFINITY}, and can have no greater`,
      );
    if (virtualRouter === undefined) return;
    const place = this.placeOf(name, 'virtualRouter');
    const taken = [...topology.nets.values()].find(({ number }) => invents(virtualRouter, number));
    if (taken)
      place.report(
        `net ${quote(taken.name)} (${formatNet(taken.number)}) lies in this range; give it another "domain"`,
      );
    if (virtualRouter.maxHops + 1 >= infinity)
      place
        .at('hops')
        .report(
          `a route of ${virtualRouter.maxHops} hops, and one to the virtual router, is at "infinity" (${infinity})`,
        );
  }

  /** Gives a note, if they can run side by side and will never be neighbors. */
  private checkPair(one: Gateway, other: Gateway, net: string): string | undefined {
    const pair = `gateways ${quote(other.name)} and ${quote(one.name)}`;
    const unable = [one, other].find((gateway) => !protocolOf(gateway).hasInterior);
    const areAcquainted = knows(one, other) || knows(other, one);
    if (isExterior(one, other)) {
      if (unable && areAcquainted) {
        const why = `EGP takes its routes from a GGP generation's table, which ${unable.protocol} does not keep`;
        this.placeOf(unable.name, 'protocol').report(`${pair} are of different systems, and ${why}`);
      }
    } else if ((one.plugin?.file ?? one.protocol) !== (other.plugin?.file ?? other.protocol)) {
      if (!areAcquainted) return undefined;
      const speak = `are neighbors on net ${quote(net)}, and speak ${other.protocol} and ${one.protocol}`;
      const remedies = `give both one protocol, ${unable ? '' : 'put them in different "system"s to have EGP join them, '}or keep them apart with "neighbors"`;
      const blamed = this.root.at('gateways', one.name).has('protocol') ? one : other;
      this.placeOf(blamed.name, 'protocol').report(
        `${pair} ${speak}, which cannot read each other's updates; ${remedies}`,
      );
    } else if (areAcquainted && !meet(one, other)) {
      return one.version === other.version
        ? `${pair} will not be neighbors: under srip, each has to have the other in its "neighbors"`
        : `${pair} will refuse each other: they run versions ${other.version} and ${one.version} of srip`;
    }
    return undefined;
  }

  private idleKeys({ gateways }: Topology): string[] {
    const all = [...gateways.values()];
    const scopes = [
      ...(this.root.has('defaults')
        ? [{ place: this.root.at('defaults'), members: all, where: 'under "defaults"' }]
        : []),
      ...all.map((each) => ({
        place: this.root.at('gateways', each.name),
        members: [each],
        where: `on ${quote(each.name)}`,
      })),
    ];
    return scopes.flatMap(({ place, members, where }) =>
      OWNERS.filter(
        ([path, protocols]) =>
          path.every((key, depth) => place.at(...path.slice(0, depth)).has(key)) &&
          !members.some(({ protocol }) => protocols.includes(protocol)),
      ).map(
        ([path, protocols]) =>
          `"${path.at(-1)}" ${where} has no effect: it belongs to ${protocols.join(', ')}`,
      ),
    );
  }
}
