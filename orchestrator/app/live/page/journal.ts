// Records what is done to the live page's lab, and writes it as a scenario that does the same.
import { Document, isMap, isSeq, visit } from 'yaml';
import {
  faultName,
  initialFaults,
  type ActiveFault,
  type FaultSnapshot,
} from '../../../faults/active-faults';
import { faultToYaml, nodesOf } from '../../../faults/registry';
import { formatExactDuration, roundMs } from '../../../input/quantity';
import type { Topology } from '../../../topology/common/topology';

/** Even with a wait before each action, this many actions stay within a scenario's limit on steps. */
const MAX_ACTIONS = 4000;
const MAX_WAIT_MS = 24 * 3_600_000;

type Step = Record<string, unknown>;

export interface ScenarioHeader {
  /** The value of the scenario's `topology` key. */
  readonly source: unknown;
  readonly seed?: number;
  /** A line for the comment at the top of the file. */
  readonly remark?: string;
}

/** The journal compares snapshots of the active faults, so it also records what other commands do to a running lab. */
export class Journal {
  private readonly steps: Step[] = [];
  private faults: FaultSnapshot;
  /** For each fault, by its name in the lab: the name of the step that injects it. */
  private readonly stepNames = new Map<string, string>();
  private actionCount = 0;
  /** The time at which a replay of the steps so far would end. */
  private endMs = 0;

  constructor(
    private readonly topology: Topology,
    private readonly header: ScenarioHeader,
  ) {
    this.faults = initialFaults(topology);
  }

  /** Adds the steps that lead from the previous snapshot to this one. */
  recordFaults(atMs: number, after: FaultSnapshot): void {
    const before = this.faults;
    this.faults = after;
    const add = (step: Step): void => this.add(step, atMs, atMs);
    for (const entry of after.entries.filter((each) => !findFault(before, each))) {
      const name = `${entry.fault.kind}-${this.actionCount + 1}`;
      this.stepNames.set(faultName(entry), name);
      add({ ...faultToYaml(entry.fault), as: name });
    }
    for (const entry of before.entries) {
      const current = findFault(after, entry);
      if (current === undefined) {
        add({ heal: this.stepNames.get(faultName(entry)) });
        continue;
      }
      const nodes = nodesOf(entry.fault).filter((node) => !nodesOf(current.fault).includes(node));
      if (nodes.length > 0)
        add(faultToYaml({ kind: entry.fault.kind === 'pause' ? 'resume' : 'start', nodes }));
    }
    // These nodes are off without a fault: the topology does not start them, or someone stopped them with Docker's commands.
    const started = before.unstarted.filter((node) => !after.unstarted.includes(node));
    const stopped = after.unstarted.filter((node) => !before.unstarted.includes(node));
    if (started.length > 0) add(faultToYaml({ kind: 'start', nodes: started }));
    if (stopped.length > 0) add(faultToYaml({ kind: 'kill', nodes: stopped }));
  }

  add(step: Step, startMs: number, endMs: number): void {
    if (++this.actionCount > MAX_ACTIONS) return;
    this.steps.push(...this.waitSteps(startMs), step);
    this.endMs = endMs;
  }

  scenario(nowMs: number): string {
    const { source, seed, remark } = this.header;
    const isTruncated = this.actionCount > MAX_ACTIONS;
    const steps = [...this.steps, ...(isTruncated ? [] : this.waitSteps(nowMs))];
    // catenet reads every scalar of a file as text, so no scalar needs quotes to preserve its type.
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
        // Write each step's value, each net and each node on one line.
        if (path.length >= (isSeq(path[3]) ? 6 : 7) && (isMap(node) || isSeq(node))) node.flow = true;
      },
    });
    document.commentBefore = [
      'Saved from "catenet ui".',
      remark,
      isTruncated && `Only the first ${MAX_ACTIONS} actions were saved.`,
    ]
      .flatMap((line) => (line ? ` ${line}` : []))
      .join('\n');
    return document.toString({ lineWidth: 0 });
  }

  /** The `wait` that lasts from the end of the last step until that time, if one is needed. */
  private waitSteps(untilMs: number): Step[] {
    const ms = Math.min(MAX_WAIT_MS, roundMs(untilMs - this.endMs));
    return ms > 0 ? [{ wait: formatExactDuration(ms) }] : [];
  }
}

function findFault({ entries }: FaultSnapshot, wanted: ActiveFault): ActiveFault | undefined {
  return entries.find((entry) => entry.id === wanted.id && faultName(entry) === faultName(wanted));
}
