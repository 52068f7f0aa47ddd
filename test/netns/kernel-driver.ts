// Makes its own network namespace a router, carries out the steps on its standard input, and prints what the station and
// iproute2 say after each. kernel.test.ts runs it under `unshare`.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { Station } from '../../node/kinds/station';
import { runIp } from '../../node/platform/ip-command';
import { openRouterDescriptors } from '../../node/platform/router-descriptors';
import { RouterKernel } from '../../node/platform/router-kernel';
import { routerCommands } from '../../node/platform/router-setup';
import { formatAddress, toAddress } from '../../node/wire/address';
import { NO_FAULTS } from '../../node/wire/command';

const { config, steps } = JSON.parse(readFileSync(0, 'utf8'));
// The clock is the number of the step, so a change's time says in which step it was seen.
let nowMs = 0;
const descriptors = openRouterDescriptors(config);
runIp(routerCommands(config));
const kernel = new RouterKernel(config, descriptors, () => nowMs);
const sent = [];
const station = new Station(config, {
  bootId: 1,
  random: () => 0,
  kernel,
  carrier: () => (to, bytes) => sent.push({ to: formatAddress(to), bytes: bytes.toString('hex') }) > 0,
});
kernel.serve(station, () => {});
station.command(NO_FAULTS, nowMs);
station.report(nowMs);

const results = steps.map(({ sysctl = {}, ip, down, command, arrive = [] }) => {
  nowMs++;
  for (const [name, value] of Object.entries(sysctl)) writeFileSync(`/proc/sys/net/ipv4/${name}`, value);
  if (ip) runIp(ip);
  if (down) station.command({ ...NO_FAULTS, down: down.map(toAddress) }, nowMs);
  if (command) station.command(command, nowMs);
  for (const [iface, from, bytes] of arrive)
    station.receive(iface, toAddress(from), Buffer.from(bytes, 'hex'), nowMs);
  kernel.drain();
  const { kernel: table, counters, echoes } = station.report(nowMs);
  return {
    table,
    echoes,
    counters: Object.fromEntries(counters.map(({ name, value }) => [name, Number(value)])),
    sent: sent.splice(0),
    listed: JSON.parse(execFileSync('ip', ['-json', 'route'], { encoding: 'utf8', maxBuffer: 1 << 26 })),
  };
});
kernel.close();
process.stdout.write(JSON.stringify(results));
