// `catenet send`.
import { findRunningLab } from '../../app/live/common/find-lab';
import { awaitFlow, listFlows, startFlow, stopFlows, type ListedFlow } from '../../app/live/flows';
import { EXIT, InputError, Interrupted } from '../../base/errors';
import { plural } from '../../base/wording';
import { locationOfFlags, type FlagValue } from '../../input/flags';
import { formatDuration, formatExactDuration } from '../../input/quantity';
import { toJson } from '../../report/json';
import { table } from '../../report/table';
import { send as sendStep, SEND, type SendArgs } from '../../scenario/steps/send';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import { reportNotRunning } from '../live/echo-output';
import type { LabFlags } from '../live/flags';

export interface SendFlags extends LabFlags {
  readonly wait?: boolean;
  readonly list?: boolean;
  readonly stop?: number | 'all';
}

/** The keys of a `send` step, as text. */
type Keys = Readonly<Record<string, FlagValue | undefined>>;

export function send(keys: Keys, flags: SendFlags): Promise<number> {
  if (!flags.list && flags.stop === undefined) return start(keys, flags);
  if (keys.from !== undefined) throw new InputError(`${flags.list ? '--list' : '--stop'} takes no nodes`);
  return listOrStop(flags);
}

async function start(keys: Keys, { lab, engines, json, wait }: SendFlags): Promise<number> {
  if (keys.to === undefined)
    throw new InputError('send: name a sender and a destination, as in "send h1 h2"');
  const location = locationOfFlags('send', keys, ['from', 'to']);
  const args = location.require(SEND);
  const signal = abortOnSignals();
  const running = await findRunningLab({ lab, engines, note, signal });
  const id = await startFlow(running, args, location, signal);
  if (id === undefined) {
    reportNotRunning(args.from, json);
    return EXIT.failed;
  }
  if (!json) print(`flow ${id}: ${describeFlow(args)}\n`);
  if (!wait) {
    if (json) print(toJson({ id }));
    else if (args.count === undefined)
      note(`it runs until "catenet send --stop ${id}${lab === undefined ? '' : ` --lab ${lab}`}"`);
    return EXIT.passed;
  }
  const flows = await awaitFlow(running, id, signal).then(
    (flow) => [flow],
    (error: unknown) => {
      if (error instanceof Interrupted) return stopFlows(running, id);
      throw error;
    },
  );
  print(json ? toJson(flows[0]) : flowTable(flows));
  // After Ctrl-C the totals are still printed, but the exit code says that the command was interrupted.
  signal.throwIfAborted();
  return EXIT.passed;
}

async function listOrStop({ lab, engines, json, stop }: SendFlags): Promise<number> {
  const signal = abortOnSignals();
  const running = await findRunningLab({ lab, engines, note, signal });
  const flows = await (stop === undefined ? listFlows(running, signal) : stopFlows(running, stop, signal));
  if (json) print(toJson(flows));
  else if (flows.length > 0) print(flowTable(flows));
  else note(stop === undefined ? 'no flow has been sent' : 'no flow is running');
  return EXIT.passed;
}

function describeFlow(args: SendArgs): string {
  const { count, size, interval, information, quench } = args;
  const noun = information ? 'information request' : 'datagram';
  const amount = count === undefined ? `${noun}s` : plural(count, noun);
  return `${sendStep.describe?.(args)}, ${amount}${information ? '' : ` of ${size} bytes`}, one every ${formatExactDuration(interval)}${quench ? ', or slower on source quench' : ''}`;
}

const flowTable = (flows: readonly ListedFlow[]): string =>
  table(
    ['FLOW', 'FROM', 'RECEIVER', 'STATE', 'SENT', 'RECEIVED', 'DUPLICATED', 'REORDERED', 'LONGEST GAP'],
    flows.map(
      ({ id, from, receiver, state, sent, received, duplicated, reordered, longestGapMs, intervalMs }) => [
        String(id),
        from,
        receiver ?? '-',
        intervalMs === undefined ? state : `${state} every ${formatDuration(intervalMs)}`,
        ...[sent, received, duplicated, reordered].map(String),
        received > 1 ? formatDuration(longestGapMs) : '-',
      ],
    ),
  );
