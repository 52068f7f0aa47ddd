import type { Writable } from 'node:stream';
import { NameDirectory } from '../../node/management/directory';
import { MANAGEMENT_NET, type CapturedPacket } from '../../node/wire/tap';
import { formatClock } from '../base/wording';
import type { Topology } from '../topology/common/topology';
import { namesOf } from '../topology/configs';
import { PacketFormatter } from './packet-formatter';

/** The simulator waits while this much output is unread. */
const WAIT_BYTES = 1 << 20;
/** Containers cannot wait, so lines are skipped while more than this is unread. */
const MAX_UNREAD_BYTES = 32 << 20;
/** Lines are buffered until the lab has started and its time zero is known. At this limit, the first line becomes zero. */
const MAX_EARLY_LINES = 100_000;

/** Prints a line for each datagram. */
export class Trace {
  /** The number of lines that were skipped because the reader was too slow. */
  skipped = 0;
  private readonly formatter: PacketFormatter;
  private readonly early: { readonly clockMs: number; readonly text: string }[] = [];
  private timeOf: ((clockMs: number) => number) | undefined;
  private readerHasGone = false;
  private readonly onError = (): void => void (this.readerHasGone = true);

  constructor(
    private readonly out: Writable,
    topology: Topology,
    private readonly signal: AbortSignal,
  ) {
    this.formatter = new PacketFormatter(new NameDirectory(namesOf(topology)), topology);
    out.on('error', this.onError);
  }

  /** Starts printing. `timeOf` converts a reading of the nodes' clock to scenario time. */
  begin(timeOf: (clockMs: number) => number): void {
    this.timeOf = timeOf;
    for (const { clockMs, text } of this.early.splice(0)) this.print(timeOf(clockMs), text);
  }

  add(net: string, packet: CapturedPacket): void {
    if (this.readerHasGone) return;
    const { clockMs, from, to } = packet;
    const text = `${net}: ${from} > ${to}: ${this.formatter.format(packet, net !== MANAGEMENT_NET)}`;
    if (this.timeOf) this.print(this.timeOf(clockMs), text);
    else if (this.early.push({ clockMs, text }) >= MAX_EARLY_LINES) this.beginAtFirst();
  }

  /** Returns a promise that resolves when the reader has caught up, or undefined if there is no need to wait. */
  whenReady(): Promise<void> | undefined {
    const { out, signal } = this;
    if (this.readerHasGone || signal.aborted || out.writableLength < WAIT_BYTES) return undefined;
    return new Promise((resolve) => {
      const done = (): void => {
        out.off('drain', done).off('error', done);
        signal.removeEventListener('abort', done);
        resolve();
      };
      out.on('drain', done).on('error', done);
      signal.addEventListener('abort', done);
    });
  }

  close(): void {
    if (this.timeOf === undefined) this.beginAtFirst();
    this.out.off('error', this.onError);
  }

  private beginAtFirst(): void {
    const zeroMs = this.early[0]?.clockMs ?? 0;
    this.begin((clockMs) => clockMs - zeroMs);
  }

  private print(atMs: number, text: string): void {
    if (this.out.writableLength > MAX_UNREAD_BYTES) this.skipped++;
    else this.out.write(`${formatClock(atMs)}  |     ${text}\n`);
  }
}
