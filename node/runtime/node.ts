import { randomInt } from 'node:crypto';
import type { RemoteInfo } from 'node:dgram';
import { seededRandom } from '../base/random';
import { FAREWELL_MS, Station } from '../kinds/station';
import { Agent } from '../management/agent';
import { describeNode, NameDirectory } from '../management/directory';
import { UNPLUG_SIGNAL, type NodeContainer } from '../platform/container-config';
import { PLUGIN_EXIT_CODE, PLUGIN_FAILED, pluginLoader } from '../platform/plugin-loader';
import type { NodeSetup } from '../platform/redis/setup';
import { bindUdp, clockMs, log, sendUdp } from '../platform/system';
import { openTun } from '../platform/tun';
import { PluginError } from '../protocols/common/loaded-plugin';
import { formatAddress, toAddress } from '../wire/address';
import { NO_FAULTS } from '../wire/command';
import { SetupReceiver } from '../wire/setup';
import { keepHeapSmall } from './heap';
import { clearLeftovers } from './leftovers';
import { openLinks } from './links';
import { NetemInjector } from './netem/injector';
import { logError } from './routine';
import { Timekeeper } from './timekeeper';
import { unplug } from './unplug';

/** A node that has not been offered its faults by then starts without the monitor, and so without them. */
const MONITOR_WAIT_MS = 15_000;
/** How long a stopped node waits for the monitor to take its last counters: over one sample interval. */
const HANDOVER_MS = 1500;

/** Runs a gateway or a host on real sockets, with one real timer. */
export async function runNode(container: NodeContainer): Promise<void> {
  const { node, port, management, password } = container;
  keepHeapSmall();
  process.on(UNPLUG_SIGNAL, () => unplug([management, ...Object.values(container.underlay)]));
  process.on('uncaughtException', (error) => {
    const isPlugins = error instanceof PluginError;
    console.error(isPlugins ? `${PLUGIN_FAILED}\n${error.message}` : error);
    process.exit(isPlugins ? PLUGIN_EXIT_CODE : 1);
  });
  const directory = new NameDirectory({
    nets: Object.fromEntries(node.interfaces.map(({ address, net }) => [address, net])),
    stations: Object.fromEntries(node.interfaces.flatMap(({ stations }) => Object.entries(stations))),
  });

  const links = await openLinks(container, directory);
  const tun =
    node.kind === 'host' && node.tun
      ? openTun(node.interfaces[0], (bytes) => {
          station.fromKernel(bytes, clockMs());
          arm();
        })
      : undefined;
  const injector = new NetemInjector(links.carrierOf);
  let offered = false;
  let timekeeper = new Timekeeper(node.timers.echoMs);
  const stationFor = (setup: NodeSetup): Station => {
    let described = directory.describeFaults(NO_FAULTS);
    return new Station(setup.node, {
      bootId: randomInt(2 ** 32),
      random: seededRandom(setup.seed, node.name),
      carrier: (iface) => (to, bytes) => links.carry(iface, to, bytes),
      offload(faults) {
        offered = true;
        const left = injector.offload(faults, setup.node);
        const text = directory.describeFaults(faults);
        if (!left || text === described) return left;
        log((described = text));
        timekeeper.onFaults();
        return left;
      },
      trap(entries) {
        const message = agent.trapDatagram(entries);
        if (message) sendUdp(hmp, message.bytes, formatAddress(message.to), port);
      },
      log(event) {
        log(directory.describe(event));
        timekeeper.onEvent(event);
      },
      timing: () => timekeeper.report(),
      plugin: pluginLoader(log),
      toKernel: tun?.write,
    });
  };
  let station = stationFor(container);

  let timer: NodeJS.Timeout | undefined;
  let timerMs = Infinity;
  const arm = (): void => {
    timekeeper.observe(station);
    const deadline = station.nextDeadline();
    if (deadline >= timerMs) return;
    clearTimeout(timer);
    timerMs = deadline;
    // Through setImmediate, so that replies already in a socket are read before their echoes are judged.
    timer = setTimeout(() => setImmediate(wake), Math.max(0, Math.ceil(deadline - clockMs())));
  };
  const wake = (): void => {
    clearTimeout(timer);
    timerMs = Infinity;
    station.onTime(clockMs());
    arm();
  };

  links.serve(station, arm);

  let isStopping = false;
  let isReset = false;
  /** The new station is silent until it is given its faults, by when every other node has dropped its old one. */
  const reset = (json: Buffer): boolean => {
    if (isStopping) return false;
    try {
      const setup = JSON.parse(json.toString()) as NodeSetup;
      if (describeNode(setup.node) !== describeNode(node)) throw new Error('a setup is for another node');
      const fresh = stationFor(setup);
      injector.clear();
      // A station that has never run has left nothing.
      if (station.phase !== 'waiting') clearLeftovers();
      station = fresh;
      timekeeper.end();
      timekeeper = new Timekeeper(setup.node.timers.echoMs);
    } catch (error) {
      logError(error);
      return false;
    }
    agent = new Agent(station, toAddress(management), password, setups);
    links.serve(station, arm);
    offered = isReset = true;
    log(`reset: ${describeNode(node)}`);
    return true;
  };
  const setups = new SetupReceiver(reset);
  let agent = new Agent(station, toAddress(management), password, setups);
  const hmp = await bindUdp(management, port);
  const answerPoll = (bytes: Buffer, from: RemoteInfo): void => {
    const answer = agent.answer(bytes, clockMs());
    if (answer) sendUdp(hmp, answer, from.address, from.port);
    // A moment's grace lets the answer leave.
    if (agent.hasHandedOver) setTimeout(() => process.exit(0), 10);
    arm();
  };
  // The kernel has kept what came while the container was frozen. That is read, and lost, before the node resumes.
  // So is what was sent before a reset, before the node begins again.
  hmp.on('message', (bytes, from) =>
    station.isPaused || (isReset && station.phase === 'waiting')
      ? links.onceDrained(() => answerPoll(bytes, from))
      : answerPoll(bytes, from),
  );

  setTimeout(() => {
    if (offered || station.phase !== 'waiting') return;
    log('no word from the monitor: starting without it');
    station.command(NO_FAULTS, clockMs());
    arm();
  }, container.monitorWaitMs ?? MONITOR_WAIT_MS);

  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      log('stopping');
      isStopping = true;
      station.stop(clockMs());
      arm();
      setTimeout(() => process.exit(0), HANDOVER_MS + (station.phase === 'stopping' ? 0 : FAREWELL_MS));
    });
  }
  log(describeNode(node));
}
