import type { Sample, Samples } from '../../../node/management/sample';
import { plural } from '../../base/wording';
import { sampledCondition } from '../common/condition';
import { onlyTrue } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { emptyCheckWarning, listProblems, type Verdict } from '../common/verdict';

const RECEIVED_COUNTERS = /^if\..*\.(toForward|forGateway|forHost)$/;
/** `dropped.misaddressed` is left out, because such a datagram was never counted as received for the host. */
const HANDLED_COUNTERS =
  /^(forwarded|consumed|dropped\.(?!misaddressed).*|if\..*\.(droppedQueue|droppedFlow))$/;

export const conserved: ConditionKind<object> = {
  help: 'Every datagram that a node received was forwarded, consumed, or counted as dropped.',
  schema: onlyTrue,
  check: (_args, { references, location }) =>
    references.refuseRealRouters('*', 'can drop a datagram in its kernel without counting it', location.key),
  expected: () => 'every datagram is accounted for',
  condition: (_args, session) =>
    sampledCondition(session, async () => {
      const beganMs = session.lab.now();
      const verdict = judgeConserved(await session.sampleAll());
      // A datagram that is missing from the counters stays missing, so even a late sample covers all earlier times.
      return { verdict, beganMs, sinceMs: -Infinity, untilMs: beganMs, hasChangeTime: false };
    }),
};

function judgeConserved(samples: Samples): Verdict {
  let datagrams = 0n;
  const problems = [...samples].flatMap(([node, sample]) => {
    const { received, handled } = totalsOf(sample);
    datagrams += received;
    return received === handled ? [] : `${node} took in ${received} and accounts for ${handled}`;
  });
  return {
    passed: problems.length === 0,
    seen: listProblems(problems) || `${plural(Number(datagrams), 'datagram')}, all accounted for`,
    observed: { datagrams, wrong: problems.length },
    warning: datagrams === 0n ? emptyCheckWarning('0 datagrams') : undefined,
  };
}

function totalsOf({ counters }: Sample): { received: bigint; handled: bigint } {
  // The drop counters include the node's own datagrams, which it never received.
  let [received, handled] = [0n, -(counters.get('ownDropped') ?? 0n)];
  for (const [name, value] of counters) {
    if (value === 0n) continue;
    if (RECEIVED_COUNTERS.test(name)) received += value;
    else if (HANDLED_COUNTERS.test(name)) handled += value;
  }
  return { received, handled };
}
