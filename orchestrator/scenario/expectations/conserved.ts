import type { Sample, Samples } from '../../../node/management/sample';
import { plural } from '../../base/wording';
import { emptyCheck, firstFew, type Verdict } from './verdict';

const CAME_IN = /^if\..*\.(toForward|forGateway|forHost)$/;
/** What is misaddressed never counts as having come for the host. */
const WENT = /^(forwarded|consumed|dropped\.(?!misaddressed).*|if\..*\.(droppedQueue|droppedFlow))$/;

function balanceOf({ counters }: Sample): { came: bigint; went: bigint } {
  let [came, went] = [0n, -(counters.get('ownDropped') ?? 0n)];
  for (const [name, value] of counters) {
    if (value === 0n) continue;
    if (CAME_IN.test(name)) came += value;
    else if (WENT.test(name)) went += value;
  }
  return { came, went };
}

/** Each datagram that a node took in has been forwarded, consumed, or counted as dropped. */
export function judgeConserved(samples: Samples): Verdict {
  let datagrams = 0n;
  const faults = [...samples].flatMap(([node, sample]) => {
    const { came, went } = balanceOf(sample);
    datagrams += came;
    return came === went ? [] : `${node} took in ${came} and accounts for ${went}`;
  });
  return {
    passed: faults.length === 0,
    seen: firstFew(faults) || `${plural(Number(datagrams), 'datagram')}, all accounted for`,
    observed: { datagrams, wrong: faults.length },
    warning: datagrams === 0n ? emptyCheck('0 datagrams') : undefined,
  };
}
