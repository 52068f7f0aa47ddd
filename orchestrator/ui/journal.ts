// What has been done to a lab, as the steps of a scenario.
import { Document, isMap, isSeq, visit } from 'yaml';
import { faultName, initialFaults, type ActiveFault, type FaultSnapshot } from '../faults/active-faults';
import { IMPAIRMENT_KEYS, type Fault } from '../faults/schema';
import { formatExactDuration, formatRate, roundMs } from '../input/quantity';
import type { Topology } from '../topology/topology';

/** With a wait before each, they stay within a scenario's limit. */
export const MAX_DEEDS = 4000;
const LONGEST_WAIT_MS = 24 * 3_600_000;

type Step = Record<string, unknown>;

/** What follows a fault's key in a step. */
export function valueOfFault(fault: Fault): unknown {
  if ('nodes' in fault) return fault.nodes;
  if (fault.kind === 'partition') return fault.groups;
  const keys = Object.entries(fault).flatMap(([key, value]: [string, unknown]) => {
    if (key === 'kind' || value === undefined || (key === 'direction' && value === 'both')) return [];
    return [[key, typeof value === 'number' ? withUnit(key, value) : value]];
  });
  return Object.fromEntries(keys);
}

function withUnit(key: string, value: number): string {
  if (['delay', 'jitter', 'down', 'up'].includes(key)) return formatExactDuration(value);
  if (key === 'rate') return formatRate(value);
  return key !== 'limit' && IMPAIRMENT_KEYS.some((each) => each === key) ? `${value}%` : String(value);
}

/** It follows the book of faults, and so also holds what others did to a running lab. */
export class Journal {
  private readonly steps: Step[] = [];
  private book: FaultSnapshot;
  /** The name of each fault's step, by its name in the book. */
  private readonly names = new Map<string, string>();
  private deeds = 0;
  /** Where a replay of the steps so far ends. */
  private endMs = 0;

  /** `source` is what a scenario has under `topology`, and `remark` is for the head of the file. */
  constructor(
    private readonly topology: Topology,
    private readonly origin: { readonly source: unknown; readonly seed?: number; readonly remark?: string },
  ) {
    this.book = initialFaults(topology);
  }

  takeFaults(atMs: number, book: FaultSnapshot): void {
    const before = this.book;
    const heldBy = (entry: ActiveFault | undefined): readonly string[] =>
      entry && 'nodes' in entry.fault ? entry.fault.nodes : [];
    const add = (step: Step): void => this.add(step, atMs, atMs);
    const find = ({ entries }: FaultSnapshot, entry: ActiveFault): ActiveFault | undefined =>
      entries.find((each) => each.id === entry.id && faultName(each) === faultName(entry));
    this.book = book;
    for (const entry of book.entries.filter((each) => !find(before, each))) {
      const name = `${entry.fault.kind}-${this.deeds + 1}`;
      this.names.set(faultName(entry), name);
      add({ [entry.fault.kind]: valueOfFault(entry.fault), as: name });
    }
    for (const entry of before.entries) {
      const after = find(book, entry);
      const freed = heldBy(entry).filter((node) => !heldBy(after).includes(node));
      if (after === undefined) add({ heal: this.names.get(faultName(entry)) });
      else if (freed.length > 0) add({ [entry.fault.kind === 'pause' ? 'resume' : 'start']: freed });
    }
    // These a topology has off, or someone has ended by Docker's own commands.
    const started = before.unstarted.filter((node) => !book.unstarted.includes(node));
    const ended = book.unstarted.filter((node) => !before.unstarted.includes(node));
    if (started.length > 0) add({ start: started });
    if (ended.length > 0) add({ kill: ended });
  }

  add(step: Step, startMs: number, endMs: number): void {
    if (++this.deeds > MAX_DEEDS) return;
    this.steps.push(...this.waitUntil(startMs), step);
    this.endMs = endMs;
  }

  scenario(nowMs: number): string {
    const { source, seed, remark } = this.origin;
    const isCut = this.deeds > MAX_DEEDS;
    const steps = [...this.steps, ...(isCut ? [] : this.waitUntil(nowMs))];
    // Every scalar of a file is read as text, so none needs quotes to keep its type.
    const document = new Document(
      {
        name: `${this.topology.name}-by-hand`,
        topology: source,
        seed: seed?.toString(),
        steps: steps.length > 0 ? steps : [{ wait: '0s' }],
      },
      { schema: 'failsafe', aliasDuplicateObjects: false },
    );
    visit(document, {
      Collection(_, node, path) {
        // A line for each step's value, and for each net and node.
        if (path.length >= (isSeq(path[3]) ? 6 : 7) && (isMap(node) || isSeq(node))) node.flow = true;
      },
    });
    document.commentBefore = [
      'Saved from "catenet ui".',
      remark,
      isCut && `It ends after ${MAX_DEEDS} actions.`,
    ]
      .flatMap((line) => (line ? ` ${line}` : []))
      .join('\n');
    return document.toString({ lineWidth: 0 });
  }

  private waitUntil(atMs: number): Step[] {
    const ms = Math.min(LONGEST_WAIT_MS, roundMs(atMs - this.endMs));
    return ms > 0 ? [{ wait: formatExactDuration(ms) }] : [];
  }
}
