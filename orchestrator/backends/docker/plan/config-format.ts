// Chooses the `format` of a lab's container configurations. An image refuses a format above its own level, so a compose
// file that needs a newer image stops with a message, and any other still runs on the image that the user has.
import type { GatewayConfig, NodeConfig } from '../../../../node/base/config';
import { FIRST_IMAGE_LEVEL } from '../../../../node/base/image-level';
import { protocolOf } from '../../../../node/protocols';
import { isClassful } from '../../../../node/wire/classful';
import { adjacentGateways, type Topology } from '../../../topology/common/topology';
import { definitionOf } from '../../../topology/protocols';
import { isExterior, isStatic, knows } from '../../../topology/routing/systems';

/**
 * The lowest image level that runs these nodes correctly. All containers get the same one, so that no part of a lab runs
 * without the others. `routes` and `behind` need no level, because they only fill tables that every image reads.
 */
export function configFormatOf(topology: Topology, configs: readonly NodeConfig[]): number {
  const needsLevel2 =
    configs.some(hasLevel2Setting) ||
    ![...topology.nets.values()].every(isClassful) ||
    hasEgpWithoutMatrix(topology);
  const protocolLevels = [...topology.gateways.values()].map((gateway) =>
    definitionOf(gateway)?.imageLevel?.(gateway.options ?? {}, gateway.timers),
  );
  return protocolLevels.reduce<number>(
    (highest, level = FIRST_IMAGE_LEVEL) => Math.max(highest, level),
    needsLevel2 ? 2 : FIRST_IMAGE_LEVEL,
  );
}

const hasLevel2Setting = (config: NodeConfig): boolean =>
  config.kind === 'router' ||
  config.center !== undefined ||
  (config.kind === 'host' && config.tun === true) ||
  config.interfaces.some(({ type, cost }) => type === 'arpanet' || cost !== undefined) ||
  (config.kind === 'gateway' && usesBackupRule(config));

const usesBackupRule = ({ nonRoutingRule }: GatewayConfig): boolean => nonRoutingRule === 'backup';

/** At level 1, only a protocol with a distance matrix runs EGP. */
const hasEgpWithoutMatrix = (topology: Topology): boolean =>
  [...topology.gateways.values()]
    .filter((own) => !isStatic(own) && !protocolOf(own).hasInterior)
    .some((own) =>
      adjacentGateways(topology, own).some(
        ({ gateway: other }) => isExterior(own, other) && (knows(own, other) || knows(other, own)),
      ),
    );
