// Captures the datagrams of a run, for the options `pcap` and `trace`.
import type { Writable } from 'node:stream';
import { MANAGEMENT_NET, type CapturedPacket } from '../../../node/wire/tap';
import { InputError } from '../../base/errors';
import { plural } from '../../base/wording';
import { CaptureFiles } from '../../capture/files';
import { Trace } from '../../capture/trace';
import type { Lab } from '../../lab/lab';
import type { PacketListener } from '../../lab/packet-listener';
import type { Scenario } from '../../scenario/load';
import type { Topology } from '../../topology/common/topology';
import type { Caller } from '../common/caller';
import { STANDARD_OUTPUT } from '../common/output-files';
import { PcapFolder } from './pcap-folder';

export interface CaptureOptions {
  /** The folder that gets one pcapng file for each net. */
  readonly pcap?: string;
  /** The stream that gets one line of text for each datagram. */
  readonly trace?: Writable;
  /** Capture the management net too. */
  readonly management?: boolean;
}

/** The captures of all the scenarios of one run. */
export interface RunCapture {
  /** Call this before the first scenario, when it is certain that the run will start. */
  begin(): void;
  start(scenario: Scenario): ScenarioCapture;
  close(): void;
}

/** Checks the options and locks the folder. A capture file must not be one of `reports`. */
export function prepareCapture(
  { pcap, trace, management }: CaptureOptions,
  scenarios: readonly Scenario[],
  reports: readonly string[],
  { note, optionName }: Caller,
  signal: AbortSignal,
): RunCapture {
  const option = optionName('pcap');
  if (pcap === undefined && !trace)
    throw new InputError(`${optionName('management')} needs ${option} or ${optionName('trace')}`);
  if (pcap === STANDARD_OUTPUT) throw new InputError(`${option} takes a folder, as each net has a file`);
  const netsOf = ({ topology }: Scenario): string[] => [
    ...topology.nets.keys(),
    ...(management ? [MANAGEMENT_NET] : []),
  ];
  const folder = pcap === undefined ? undefined : new PcapFolder(option, pcap, scenarios, netsOf, reports);
  return {
    begin: () => folder?.clear(),
    start: (scenario) =>
      new ScenarioCapture(
        scenario.topology,
        new Set(netsOf(scenario)),
        folder?.folderOf(scenario),
        trace && new Trace(trace, scenario.topology, signal),
        note,
      ),
    close: () => folder?.close(),
  };
}

/** Writes the capture files and the trace of one scenario. */
export class ScenarioCapture implements PacketListener {
  private readonly files: CaptureFiles | undefined;
  private captured = 0;
  private missed = 0;

  constructor(
    topology: Topology,
    readonly nets: ReadonlySet<string>,
    private readonly folder: string | undefined,
    private readonly trace: Trace | undefined,
    private readonly note: Caller['note'],
  ) {
    this.files = folder === undefined ? undefined : new CaptureFiles(folder, topology, nets);
  }

  /** Call this when the lab runs. The trace shows scenario time, which is not defined before that. */
  begin(lab: Lab): void {
    this.trace?.begin((clockMs) => lab.timeOf(clockMs));
  }

  onPacket(net: string, packet: CapturedPacket): void {
    this.captured++;
    this.files?.add(net, packet);
    this.trace?.add(net, packet);
  }

  onMissed(net: string, count: number): void {
    this.missed += count;
    this.files?.addMissed(net, count);
  }

  whenReady(): Promise<void> | undefined {
    return this.trace?.whenReady();
  }

  close(): void {
    const { trace, files, folder, missed, note } = this;
    trace?.close();
    if (missed > 0) note(`warning: the capture fell behind, and missed ${plural(missed, 'datagram')}`);
    if (trace?.skipped) note(`warning: the trace was not read, and lacks ${plural(trace.skipped, 'line')}`);
    files?.close();
    if (files) note(`captured ${plural(this.captured, 'datagram')} in ${folder}`);
  }
}
