// A Linux host has no way to send or receive but the catenet, so no traffic of its programs escapes the faults.
import { catenet, catenetOk } from '../support/cli';
import { describeWithDocker, docker, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const PORT = 7000;
const REDIS_PORT = 6379;
// The server listens on every address that it has.
const TOPOLOGY = `{ nets: [a, b], gateways: { g: { nets: [a, b] } },
  hosts: { server: { net: a, command: [redis-server, --port, ${PORT}, --protected-mode, 'no'] },
           client: { net: b, tun: true } } }`;

const exec = (node, command, more = '') =>
  `exec: { node: ${node}, command: ${JSON.stringify(command)}, ${more} }`;

const ping = (node, address, port, outcome) => exec(node, `redis-cli -h ${address} -p ${port} ping`, outcome);
const ANSWERED = 'output: PONG';

/** Only those that are up, because some kernels give every namespace a few unused tunnel devices. */
const LIST_DEVICES = 'ip -brief link show up | while read -r name _; do printf "($name)"; done; printf .';

describeWithDocker('a Linux host', () => {
  const file = scratch();
  const lab = testLabs()();
  const container = (service) => `catenet-${lab}.${service}`;
  let isolationSteps;

  /** The container's addresses on Docker's networks, with the names of the networks. */
  async function addressesOf(service) {
    const [{ NetworkSettings }] = JSON.parse(await docker('inspect', container(service)));
    return Object.entries(NetworkSettings.Networks).map(([network, { IPAddress }]) => ({
      network,
      IPAddress,
    }));
  }

  async function expectPass(steps, ...flags) {
    const scenario = file('scenario.yaml', scenarioText(steps, TOPOLOGY));
    await catenetOk('run', scenario, '--lab', lab, ...flags);
  }

  beforeAll(async () => {
    await catenetOk('up', file('topology.yaml', TOPOLOGY), '--lab', lab);
    const redis = (await addressesOf('redis')).find(({ network }) =>
      network.endsWith('management'),
    ).IPAddress;
    const server = (await addressesOf('server')).map(({ IPAddress }) => IPAddress);
    expect(server).toHaveLength(2);
    isolationSteps = [
      // Both servers answer where they should. The gateway's container is on the same Docker networks as the server's.
      `${ping('client', 'server', PORT, ANSWERED)}, within: 60s`,
      // The program knows its own name.
      ping('server', '"$(cat /proc/sys/kernel/hostname)"', PORT, ANSWERED),
      ping('g', redis, REDIS_PORT, ANSWERED),
      ...server.map((address) => ping('g', address, PORT, 'exit: 1, output: Connection refused')),
      ...['server', 'client'].flatMap((host) => [
        ping(host, redis, REDIS_PORT, 'exit: 1, output: unreachable'),
        exec(host, LIST_DEVICES, 'output: "(lo)(catenet0)."'),
      ]),
    ];
  });

  test('sees only the catenet, also after it was killed, stopped and paused', () =>
    expectPass(
      [
        ...isolationSteps,
        'kill: server',
        'stop: client',
        'start: [server, client]',
        'pause: [server, client]',
        'resume: [server, client]',
        ...isolationSteps,
        // The reset of the next test finds them paused.
        'pause: [server, client]',
      ],
      '--reuse',
    ));

  test('sees only the catenet after a reset', () => expectPass(isolationSteps, '--reuse'));

  test('has a node that is still on the management net', async () => {
    const devicesOf = (name) => catenetOk('exec', '--lab', lab, name, 'sh', '-c', LIST_DEVICES);
    const [host, node] = await Promise.all(['client', 'client.node'].map(devicesOf));
    expect(host).toBe('(lo)(catenet0).');
    expect(node).toMatch(/^\(lo\)(\(eth\d.*\)){2}\.$/);
  });

  test('whose containers were restarted one by one is reported, and the advice repairs it', async () => {
    async function followAdvice(problem) {
      const { stderr } = await catenet('ps', '--lab', lab);
      expect(stderr).toContain(problem);
      await catenetOk(.../run "catenet (.*)"/.exec(stderr)[1].split(' '));
    }
    async function restartNode() {
      await docker('restart', '--time=0', container('server'));
      await docker('wait', container('server.kernel'));
    }
    await restartNode();
    await followAdvice('"server" waits for its kernel container');
    await restartNode();
    await docker('start', container('server.kernel'));
    await followAdvice('the program of "server" has no network');
    expect((await catenet('ps', '--lab', lab)).stderr).toBe('');
    await expectPass(isolationSteps, '--attach');
  });
});
