import fc from 'fast-check';
import { NON_ROUTING_RULES } from '../../node/base/config';

const NETS = ['n0', 'n1', 'n2', 'n3', 'n4', 'n5', 'n6'];
const SYSTEMS = 3;

const someGateways = fc.option(fc.uniqueArray(fc.nat(8), { maxLength: 5, size: 'max' }), { freq: 2 });
const gateway = fc.record({
  nets: fc.uniqueArray(fc.constantFrom(...NETS), { minLength: 1, maxLength: 3 }),
  // System 0 means a static gateway.
  system: fc.constantFrom(0, 0, 1, 1, 2, SYSTEMS),
  nonRouting: fc.constantFrom(...NON_ROUTING_RULES),
  strangers: someGateways,
  refused: someGateways,
});

/** The texts of small topologies that mix systems, protocols, static gateways, their rules, `neighbors` and `refuse`. */
export const mixedCatenets: fc.Arbitrary<string> = fc
  .record({
    gateways: fc.array(gateway, { minLength: 4, maxLength: 9 }),
    protocols: fc.array(fc.constantFrom('ggp', 'ien109', 'ien30', 'ien196'), {
      minLength: SYSTEMS,
      maxLength: SYSTEMS,
    }),
  })
  .map(({ gateways, protocols }) => {
    const entries = gateways.map(({ nets, system, nonRouting, strangers, refused }, own) => {
      const beside = [...gateways.keys()].filter(
        (other) => other !== own && gateways[other].nets.some((net) => nets.includes(net)),
      );
      const named = (indexes: number[]): string[] => indexes.map((index) => `g${index}`);
      const neighbors = strangers ? named(beside.filter((other) => !strangers.includes(other))) : undefined;
      if (system === 0) return [`g${own}`, { nets, neighbors, protocol: 'static' }];
      const exterior = beside.filter((other) => ![0, system].includes(gateways[other].system));
      const refuse = named(exterior.filter((other) => refused?.includes(other)));
      return [`g${own}`, { nets, neighbors, refuse, system, nonRouting, protocol: protocols[system - 1] }];
    });
    return JSON.stringify({ defaults: { infinity: 12 }, nets: NETS, gateways: Object.fromEntries(entries) });
  });
