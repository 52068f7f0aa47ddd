import { catenet, catenetOk, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, redisCli, testLabs } from '../support/docker';
import { expectEarlyBytes } from '../support/early-bytes';
import { scenarioText, scratch } from '../support/files';
import { flowIn, packetsOf, upTo } from '../support/pcapng';

const PAIR =
  '{ nets: [a, wän, b], gateways: { g1: { nets: [a, wän], xnet: true }, g2: { nets: [wän, b] } } }';

describeWithDocker('captures of containers', () => {
  const file = scratch();
  const lab = testLabs()();
  const capture = (...args) => launchCatenet(['capture', '--lab', lab, ...args]);
  const begun = ({ output }) => eventually(() => expect(output.stderr).toContain('capturing'));

  test('a run is captured from its first datagram, after its faults, and across a restart', async () => {
    const steps = [
      'expect: { converged: true }',
      'restart: g2',
      'expect: { converged: true }',
      'send: { from: g1, to: 2.0.0.2, count: 200, interval: 1ms }, as: whole',
      'expect: { flow: { name: whole, received: 200 } }',
      'cut: { net: wän, node: g2, direction: in }, as: deaf',
      'send: { from: g1, to: 2.0.0.2, count: 5, interval: 1ms }',
      'expect: { neighbor: { from: g1, to: g2, state: down } }',
      'heal: deaf',
    ];
    const flags = ['--pcap', file('run'), '--trace', '--management', '--json', '-', '--keep', '--lab', lab];
    const { code, stdout, stderr } = await catenet(
      'run',
      file('s.yaml', scenarioText(steps, PAIR)),
      ...flags,
    );
    expect([code, JSON.parse(stdout).scenarios[0].backend]).toEqual([0, 'docker']);
    expect(stderr).not.toMatch(/warning: .*capture/);

    const wan = packetsOf(file('run/wän.pcapng'));
    expect(flowIn(wan)).toEqual(upTo(200));
    // A gateway numbers its updates from 1 each time it starts.
    const firstUpdates = wan.filter(({ payload }) => payload.toString('hex', 0, 4) === '0c000001');
    expect(firstUpdates.filter(({ source }) => source === '2.0.0.1')).not.toEqual([]);
    const ofG2 = firstUpdates.filter(({ source }) => source === '2.0.0.2');
    expect(ofG2.at(-1).ms - ofG2[0].ms).toBeGreaterThan(500);
    // The first poll on the management net is captured before any datagram on wän.
    const [poll] = packetsOf(file('run/catenet.management.pcapng'));
    expect([poll.protocol, poll.payload[1], poll.payload.readUInt16BE(4)]).toEqual([20, 100, 1]);
    expect(poll.ms).toBeLessThan(wan[0].ms);
    expect(Math.abs(Date.now() - poll.ms)).toBeLessThan(180_000);
    expect(stderr).toMatch(/wän: g1 > g2: flow \d+ #199/);
    expect(stderr).toMatch(/catenet.monitor > g2: hmp poll #\d+: command faults/);
  });

  test('`capture` streams a running lab until Ctrl-C, or until its output pipe is closed', async () => {
    const [net, management, piped] = [
      capture('wän', '-o', file('net.pcapng')),
      capture('--management', '-o', file('management.pcapng')),
      capture('wän'),
    ];
    await Promise.all([net, management, piped].map(begun));
    piped.child.stdout.destroy();
    await Promise.all([
      catenetOk('ping', 'g1', '2.0.0.2', '--count', '1', '--lab', lab),
      catenetOk('xnet', 'g1', 'examine', '0x2000', '2', '--lab', lab),
    ]);
    for (const { child } of [net, management]) child.kill('SIGINT');
    for (const { done } of [net, management, piped]) expect(await done).toMatchObject({ code: 0 });

    const icmp = packetsOf(file('net.pcapng')).filter(({ protocol }) => protocol === 1);
    expect(icmp.map(({ source, payload }) => [source, payload[0]])).toEqual([
      ['2.0.0.1', 8],
      ['2.0.0.2', 0],
    ]);
    const xnet = packetsOf(file('management.pcapng')).filter(({ protocol }) => protocol === 15);
    expect(xnet.map(({ payload }) => payload[7])).toEqual(expect.arrayContaining([0x06, 0x46]));
    expect(await redisCli(lab, 'pubsub', 'channels')).toEqual([]);
  });

  test('`capture` suggests an existing net for an unknown name', async () => {
    expect(await capture('wan').done).toEqual({
      code: 2,
      stdout: '',
      stderr: 'no net "wan"; did you mean "wän"?\n',
    });
  });

  test("IEN 109's update and IEN 30's IP header have the bytes of the papers", () =>
    expectEarlyBytes(file, '--reuse', '--lab', lab));
});
