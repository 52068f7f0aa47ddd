// What `run --pcap` and `run --trace` do.
import type { Writable } from 'node:stream';
import { MANAGEMENT_NET, type CapturedPacket } from '../../../node/wire/tap';
import { InputError } from '../../base/errors';
import { plural } from '../../base/wording';
import { CaptureFiles } from '../../capture/files';
import { Trace } from '../../capture/trace';
import type { Lab } from '../../lab/lab';
import type { PacketListener } from '../../lab/packet-listener';
import type { Scenario } from '../../scenario/load';
import type { Topology } from '../../topology/topology';
import { note, STANDARD_OUTPUT } from '../io';
import { PcapFolder } from './pcap-folder';

export interface RecordingOptions {
  readonly pcap?: string;
  readonly trace?: boolean;
  readonly management?: boolean;
}

export interface Recorder {
  /** To be called before the first scenario, once the run is sure to start. */
  begin(): void;
  /** Starts the recording of a scenario. */
  record(scenario: Scenario): Recording;
  close(): void;
}

/** No capture may be one of `reports`. The trace goes to `out`. */
export function prepareRecorder(
  { pcap, trace, management }: RecordingOptions,
  scenarios: readonly Scenario[],
  reports: readonly string[],
  out: Writable,
  signal: AbortSignal,
): Recorder {
  if (pcap === undefined && !trace) throw new InputError('--management needs --pcap or --trace');
  if (pcap === STANDARD_OUTPUT) throw new InputError('--pcap takes a folder, as each net has a file');
  const netsOf = ({ topology }: Scenario): string[] => [
    ...topology.nets.keys(),
    ...(management ? [MANAGEMENT_NET] : []),
  ];
  const folder = pcap === undefined ? undefined : new PcapFolder(pcap, scenarios, netsOf, reports);
  return {
    begin: () => folder?.clear(),
    record: (scenario) =>
      new Recording(
        scenario.topology,
        new Set(netsOf(scenario)),
        folder?.folderOf(scenario),
        trace ? new Trace(out, scenario.topology, signal) : undefined,
      ),
    close: () => folder?.close(),
  };
}

/** The files and the trace of one scenario. */
export class Recording implements PacketListener {
  private readonly files: CaptureFiles | undefined;
  private heard = 0;
  private missed = 0;

  constructor(
    topology: Topology,
    readonly nets: ReadonlySet<string>,
    private readonly folder: string | undefined,
    private readonly trace: Trace | undefined,
  ) {
    this.files = folder === undefined ? undefined : new CaptureFiles(folder, topology, nets);
  }

  /** To be called when the lab runs, and so has a time zero. */
  begin(lab: Lab): void {
    this.trace?.begin((clockMs) => lab.timeOf(clockMs));
  }

  onPacket(net: string, crossing: CapturedPacket): void {
    this.heard++;
    this.files?.add(net, crossing);
    this.trace?.add(net, crossing);
  }

  onMissed(net: string, count: number): void {
    this.missed += count;
    this.files?.miss(net, count);
  }

  whenReady(): Promise<void> | undefined {
    return this.trace?.room();
  }

  close(): void {
    const { trace, files, folder, missed } = this;
    trace?.close();
    if (missed > 0) note(`warning: the capture fell behind, and missed ${plural(missed, 'datagram')}`);
    if (trace?.skipped) note(`warning: the trace was not read, and lacks ${plural(trace.skipped, 'line')}`);
    files?.close();
    if (files) note(`captured ${plural(this.heard, 'datagram')} in ${folder}`);
  }
}
