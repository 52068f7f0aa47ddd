import { PROTOCOLS, ROUTING_IP_PROTOCOLS } from '../../../node/protocols';
import { lookUp } from '../../../orchestrator/topology/common/topology';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { kindOf, requirementsOf } from '../../../orchestrator/topology/kinds';
import { PROTOCOL_DEFINITIONS } from '../../../orchestrator/topology/protocols';
import { protocolDelays } from '../../../orchestrator/topology/timing';
import { topologyOf } from '../../support/sim';

describe('protocols', () => {
  const gatewayWith = (keys, defaults = '') => {
    const topology = topologyOf(
      `{ defaults: { ${defaults} }, nets: [n], gateways: { g: { nets: [n], ${keys} } } }`,
    );
    const gateway = lookUp(topology.gateways, 'g');
    return { gateway, config: JSON.parse(JSON.stringify(nodeConfig(topology, gateway))) };
  };

  test('every definition belongs to a protocol that the node has', () =>
    expect([...PROTOCOLS.keys()]).toEqual(
      expect.arrayContaining(PROTOCOL_DEFINITIONS.map(({ name }) => name)),
    ));

  test('every protocol that sends messages can describe them', () => {
    const senders = [...PROTOCOLS].filter(([, { ipProtocol }]) => ipProtocol !== undefined);
    expect(senders.filter(([, { packetText }]) => !packetText?.describe)).toEqual([]);
    expect(ROUTING_IP_PROTOCOLS).toEqual(expect.arrayContaining([3, 8, 254]));
  });

  test("a protocol's own keys and timers reach its gateways, from the gateway or from the defaults", () => {
    const { config } = gatewayWith(
      'timers: { echo: 1s }',
      'protocol: srip, version: 3, timers: { update: 2s }',
    );
    expect(config).toMatchObject({ version: 3, timers: { echoMs: 1000, updateMs: 2000 } });
    expect(gatewayWith('protocol: ien30, holdDown: false', 'holdDown: 3s').config).not.toHaveProperty(
      'holdDownMs',
    );
  });

  test("a gateway does not get another protocol's options", () =>
    expect(gatewayWith('protocol: ggp', 'version: 3').config).not.toHaveProperty('version'));

  test("a protocol's delays follow its options", () => {
    const plain = protocolDelays(gatewayWith('protocol: ien30').gateway);
    expect(protocolDelays(gatewayWith('protocol: ien30, holdDown: 3s').gateway)).toEqual({
      hopDelayMs: plain.hopDelayMs + 3000,
      longestDelayMs: plain.longestDelayMs + 3000,
    });
  });
});

describe('node kinds', () => {
  const withHosts = (hosts) =>
    topologyOf(`{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { ${hosts} } }`);

  test("each node gets its kind, and nodes of different kinds stay in the file's order", () => {
    const { nodes } = withHosts(
      'a: { net: n }, b: { net: n, image: redis }, c: { net: n, tun: false }, d: { net: n, tun: true }',
    );
    expect([...nodes.values()].map((node) => `${node.name}: ${kindOf(node).description}`)).toEqual([
      'g: an RFC 823 gateway',
      'a: a host',
      'b: a real Linux',
      'c: a host',
      'd: a real Linux',
    ]);
  });

  test('only a Linux host requires something of a lab, and the first one is named', () => {
    expect(requirementsOf(withHosts('a: { net: n }'))).toEqual([]);
    expect(requirementsOf(withHosts('a: { net: n, tun: true }, b: { net: n, tun: true }'))).toEqual([
      { capability: 'realPrograms', reason: 'host "a" is a real Linux' },
    ]);
  });
});
