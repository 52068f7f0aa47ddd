import { InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { realRouters, type Topology } from '../../topology/common/topology';
import type { Caller } from './caller';

/** Throws InputError if the topology has a real router, for a command that simulates it. */
export function checkSimulated(
  topology: Topology,
  file: string,
  command: string,
  { optionName }: Pick<Caller, 'optionName'>,
): void {
  const [router] = realRouters(topology);
  if (router === undefined) return;
  const remedy = `use "catenet run" or "catenet up", or simulate catenet's own gateways with ${optionName('router', 'catenet')}`;
  throw new InputError(
    `${file}: ${command} runs a topology on sim, which cannot run the real router ${quote(router.name)}; ${remedy}`,
  );
}
