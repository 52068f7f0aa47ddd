import type { Datagram } from '../../wire/ip';
import { describeParsed, describeSize } from '../common/packet-text';
import { parsePluginMessage, PLUGIN_TYPE } from './codec';

export function recognizePluginMessage({ payload }: Datagram): string | undefined {
  if (payload[0] !== PLUGIN_TYPE) return undefined;
  return describeParsed(
    'plug-in',
    parsePluginMessage(payload),
    ({ length }) => `message, ${describeSize(length)}`,
  );
}
