// Decides what each gateway is, and which protocol it runs, from its own keys, the defaults and the command line.
import { STATIC } from '../../../node/protocols';
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { CUSTOM_PROTOCOL, WRITTEN_PROTOCOLS } from '../common/topology';
import { isWrittenProtocol, OWN_ROUTER, type RouterChoice, type RoutingOverride } from '../protocols/choice';
import { locationOfKey, type RoutingEntry } from './keys';

const DEFAULT_OWN_PROTOCOL = 'ggp';
const DEFAULT_REAL_PROTOCOL = 'ospf';

type ChoosingKeys = Partial<Pick<RoutingEntry, 'router' | 'protocol'>> & { readonly config?: string };

export interface Choices {
  readonly defaults: ChoosingKeys;
  readonly override: RoutingOverride;
}

/** What the file alone makes of a gateway. */
export const writtenSoftwareOf = (entry: ChoosingKeys, { defaults }: Choices): RouterChoice =>
  entry.router ?? defaults.router ?? OWN_ROUTER;

export const softwareOf = (entry: ChoosingKeys, choices: Choices): RouterChoice =>
  choices.override.router ?? writtenSoftwareOf(entry, choices);

/** Whether `--router` has turned our own gateway into a real router, or the reverse. */
export const isConverted = (entry: ChoosingKeys, choices: Choices): boolean =>
  (softwareOf(entry, choices) === OWN_ROUTER) !== (writtenSoftwareOf(entry, choices) === OWN_ROUTER);

export const isWrittenStatic = (entry: ChoosingKeys, { defaults }: Choices): boolean =>
  (entry.protocol ?? defaults.protocol) === STATIC;

/** Whether the gateway runs the user's own configuration. `--protocol` replaces that too. */
export const usesOwnConfig = (entry: ChoosingKeys, choices: Choices): boolean =>
  entry.config !== undefined &&
  choices.override.protocol === undefined &&
  !['linux', OWN_ROUTER].includes(softwareOf(entry, choices));

/** Whether `routes` was written for a kind of gateway that `--router` has replaced. */
export function ignoresRoutes(entry: ChoosingKeys, choices: Choices): boolean {
  const software = softwareOf(entry, choices);
  return (
    isConverted(entry, choices) &&
    (software === OWN_ROUTER || (software !== 'linux' && isWrittenStatic(entry, choices)))
  );
}

/** The name of the gateway's protocol, or the path of its plug-in. Throws if the gateway cannot run what was asked. */
export function protocolNameOf(
  name: string,
  entry: ChoosingKeys,
  choices: Choices,
  root: SourceLocation,
): string {
  const { defaults, override } = choices;
  const software = softwareOf(entry, choices);
  const fits = (protocol: string): boolean =>
    software === 'linux' ? protocol === STATIC : isWrittenProtocol(protocol) !== (software === OWN_ROUTER);
  const written = entry.protocol ?? defaults.protocol;
  // A gateway that differs from the file's other gateways, or from the file, leaves their protocol aside.
  const isMeantForOthers =
    isConverted(entry, choices) ||
    (software === 'linux' && override.router !== undefined) ||
    (entry.protocol === undefined && (entry.router !== undefined || software === 'linux')) ||
    (writtenSoftwareOf(entry, choices) === 'linux') !== (software === 'linux');
  const isReplaced = override.protocol !== undefined && software !== 'linux' && written !== STATIC;
  if (written !== undefined && !fits(written) && !isMeantForOthers && !isReplaced)
    locationOfKey(root, name, 'protocol').fail(misfit(name, software, written, false));
  if (software === 'linux' || usesOwnConfig(entry, choices)) return CUSTOM_PROTOCOL;
  if (software === OWN_ROUTER && written === STATIC) return STATIC;
  if (override.protocol !== undefined) {
    if (!fits(override.protocol))
      locationOfKey(root, name, 'router').fail(misfit(name, software, override.protocol, true));
    return override.protocol;
  }
  if (written !== undefined && fits(written)) return written;
  return software === OWN_ROUTER ? DEFAULT_OWN_PROTOCOL : DEFAULT_REAL_PROTOCOL;
}

function misfit(name: string, software: RouterChoice, protocol: string, isFlag: boolean): string {
  const router = (choice: string): string => (isFlag ? `--router ${choice}` : `"router: ${choice}"`);
  if (software === OWN_ROUTER)
    return `${protocol} needs a real router, and ${quote(name)} is catenet's own gateway; add ${router('frr')} or ${router('bird')}`;
  if (software === 'linux')
    return `"router: linux" has no routing daemon to run ${protocol}; use ${router('frr')} or ${router('bird')}, or start a daemon with "command"`;
  const has = `${quote(name)} runs ${software}, for which catenet configures ${WRITTEN_PROTOCOLS.join(', ')}`;
  if (protocol === STATIC)
    return `${has}; for static routes alone, use ${router('linux')} or ${router(OWN_ROUTER)}`;
  return `${has}; ${protocol} needs ${router(OWN_ROUTER)}`;
}
