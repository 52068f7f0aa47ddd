import { randomInt } from 'node:crypto';
import type { RemoteInfo } from 'node:dgram';
import { seededRandom } from '../base/random';
import { kindOf } from '../kinds';
import { SHUTDOWN_TIMEOUT_MS, Station } from '../kinds/station';
import { Agent } from '../management/agent';
import { describeNode, NameDirectory, namesKnownTo } from '../management/directory';
import type { NodeContainer } from '../platform/container-config';
import { PLUGIN_EXIT_CODE, PLUGIN_FAILED, pluginLoader } from '../platform/plugin-loader';
import type { NodeSetup } from '../platform/redis/setup';
import { bindUdp, clockMs, log, sendUdp } from '../platform/system';
import { openTun } from '../platform/tun';
import { setUpTun } from '../platform/tun-setup';
import { PluginError } from '../protocols/common/loaded-plugin';
import { formatAddress, toAddress } from '../wire/address';
import { NO_FAULTS } from '../wire/command';
import { SetupReceiver } from '../wire/setup';
import { logError } from './common/log-error';
import { cleanUpContainer } from './container-cleanup';
import { keepHeapSmall } from './heap';
import { openLinks } from './links';
import { NetemInjector } from './netem/injector';
import { setUpRouter } from './router-container';
import { TimingRecorder } from './timing-recorder';

/** A node that has not been sent its faults by then starts without the monitor, and with no faults. */
const MONITOR_WAIT_MS = 15_000;
/** How long a stopped node waits for the monitor to fetch its last report. It is longer than one sample interval. */
const FINAL_REPORT_WAIT_MS = 1500;

/** Runs a node on real sockets, with one real timer. */
export async function runNode(container: NodeContainer): Promise<void> {
  const { node, port, management, password } = container;
  keepHeapSmall();
  process.on('uncaughtException', (error) => {
    const isPluginError = error instanceof PluginError;
    console.error(isPluginError ? `${PLUGIN_FAILED}\n${error.message}` : error);
    process.exit(isPluginError ? PLUGIN_EXIT_CODE : 1);
  });
  const directory = new NameDirectory(namesKnownTo(node));

  const tunInterface = kindOf(node).tunInterface?.(node);
  const tunDevice = tunInterface && (await setUpTun(tunInterface, container.hasKernelContainer ?? false));
  const router = node.kind === 'router' ? await setUpRouter(node) : undefined;
  const links = await openLinks(container, directory);
  const tun =
    tunDevice &&
    openTun(tunDevice.descriptor, {
      receive: (bytes) => station.fromKernel(bytes, beginCall()),
      onBatchEnd: () => scheduleTimer(),
    });
  const injector = new NetemInjector(links.carrierOf);
  let monitorHasContacted = false;
  let timingRecorder = new TimingRecorder(node.timers.echoMs);
  const beginCall = (): number => timingRecorder.beginCall();
  const stationFor = (setup: NodeSetup): Station => {
    // A reset may have made this host the operations center, which knows more names.
    const eventDirectory = new NameDirectory(namesKnownTo(setup.node));
    let loggedFaults = directory.describeFaults(NO_FAULTS);
    return new Station(setup.node, {
      bootId: randomInt(2 ** 32),
      random: seededRandom(setup.seed, node.name),
      carrier: (iface) => (to, bytes) => links.carry(iface, to, bytes),
      offload(faults) {
        monitorHasContacted = true;
        const remaining = injector.offload(faults, setup.node);
        const text = directory.describeFaults(faults);
        if (!remaining || text === loggedFaults) return remaining;
        log((loggedFaults = text));
        timingRecorder.onFaults();
        return remaining;
      },
      trap(entries) {
        const message = agent.trapDatagram(entries);
        if (message) sendUdp(hmp, message.bytes, formatAddress(message.to), port);
      },
      log(event) {
        log(eventDirectory.describe(event));
        timingRecorder.onEvent(event);
      },
      timing: () => timingRecorder.report(),
      plugin: pluginLoader(log),
      toKernel: tun?.write,
      kernel: router?.kernel,
    });
  };
  let station = stationFor(container);

  let timer: NodeJS.Timeout | undefined;
  let timerMs = Infinity;
  /** Records what has changed, and sets the timer for the station's next deadline. */
  const scheduleTimer = (): void => {
    timingRecorder.observe(station);
    const deadline = station.nextDeadline();
    if (deadline >= timerMs) return;
    clearTimeout(timer);
    timerMs = deadline;
    // setImmediate lets the node read the replies that are waiting in a socket before it counts their echoes as lost.
    timer = setTimeout(() => setImmediate(wake), Math.max(0, Math.ceil(deadline - clockMs())));
  };
  const wake = (): void => {
    clearTimeout(timer);
    timerMs = Infinity;
    station.onTime(beginCall());
    scheduleTimer();
  };

  const serve = (): void => {
    links.serve(station, beginCall, scheduleTimer);
    router?.kernel.serve(station, scheduleTimer);
  };
  serve();

  let isStopping = false;
  let isReset = false;
  /**
   * Replaces the station. The new one is silent until it receives its faults, and by then every other node has replaced
   * its station too.
   */
  const reset = (json: Buffer): boolean => {
    if (isStopping) return false;
    try {
      const setup = JSON.parse(json.toString()) as NodeSetup;
      if (describeNode(setup.node) !== describeNode(node)) throw new Error('a setup is for another node');
      const fresh = stationFor(setup);
      injector.clear();
      // A station that has never run has left nothing to clean up.
      if (station.phase !== 'waiting') cleanUpContainer((router ?? tunDevice)?.kernelPid);
      station = fresh;
      timingRecorder.end();
      timingRecorder = new TimingRecorder(setup.node.timers.echoMs);
    } catch (error) {
      logError(error);
      return false;
    }
    agent = new Agent(station, toAddress(management), password, setups);
    serve();
    monitorHasContacted = isReset = true;
    log(`reset: ${describeNode(node)}`);
    return true;
  };
  const setups = new SetupReceiver(reset);
  let agent = new Agent(station, toAddress(management), password, setups);
  const hmp = await bindUdp(management, port);
  const answerPoll = (bytes: Buffer, from: RemoteInfo): void => {
    const answer = agent.answer(bytes, beginCall());
    if (answer) sendUdp(hmp, answer, from.address, from.port);
    // The short delay lets the answer leave.
    if (agent.hasSentFinalReport) setTimeout(() => process.exit(0), 10);
    scheduleTimer();
  };
  // The kernel has queued the datagrams that arrived while the container was paused. They are read and dropped before
  // the node resumes. In the same way, datagrams from before a reset are dropped before the node starts again.
  hmp.on('message', (bytes, from) =>
    station.isPaused || (isReset && station.phase === 'waiting')
      ? links.onceDrained(() => answerPoll(bytes, from))
      : answerPoll(bytes, from),
  );

  setTimeout(() => {
    if (monitorHasContacted || station.phase !== 'waiting') return;
    log('the monitor has not contacted this node: starting without it');
    station.command(NO_FAULTS, beginCall());
    scheduleTimer();
  }, container.monitorWaitMs ?? MONITOR_WAIT_MS);

  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      log('stopping');
      isStopping = true;
      station.stop(beginCall());
      scheduleTimer();
      setTimeout(
        () => process.exit(0),
        FINAL_REPORT_WAIT_MS + (station.phase === 'stopping' ? 0 : SHUTDOWN_TIMEOUT_MS),
      );
    });
  }
  log(describeNode(node));
}
