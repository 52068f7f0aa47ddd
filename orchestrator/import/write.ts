// Writes a draft as the text of a topology file, and checks that text as `catenet check` does.
import { Document } from 'yaml';
import { MAX_NETS } from '../../node/protocols/common/routing';
import { formatAddress, formatNet } from '../../node/wire/address';
import { InputError } from '../base/errors';
import { MAX_FILE_BYTES } from '../input/text';
import { parseYaml } from '../input/yaml';
import type { Topology } from '../topology/common/topology';
import { readTopology } from '../topology/load';
import type { TopologyDraft } from './draft';
import { infinityFor } from './infinity';

/** Bounds the search for the longest path. A catenet of two gateways to a net has an eighth as many. */
const MAX_ATTACHMENTS = 16 * MAX_NETS;

export interface Written {
  readonly text: string;
  /** The result of reading the text again. */
  readonly topology: Topology;
}

/** If the draft exceeds a limit of catenet, `refuse` is called with the reason. */
export function writeTopology(draft: TopologyDraft, refuse: (cause: string) => never): Written {
  const attachments = draft.gateways.reduce((sum, { nets }) => sum + nets.size, 0);
  if (draft.nets.length > MAX_NETS)
    refuse(`${draft.nets.length} nets are more than the limit of ${MAX_NETS}`);
  if (attachments > MAX_ATTACHMENTS)
    refuse(`${attachments} attachments to nets are more than the limit of ${MAX_ATTACHMENTS}`);
  const text = toYaml(draft, infinityFor(draft));
  if (Buffer.byteLength(text) > MAX_FILE_BYTES) refuse('its topology file would be too large to read');
  try {
    return { text, topology: readTopology(parseYaml(text, '')) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The line and column, and the advice to lower a key, are about a file that the user never sees.
    return refuse(error.message.replace(/^:\d+:\d+: |(\n|; lower )[^]*/g, ''));
  }
}

function toYaml({ name, nets, gateways, hosts }: TopologyDraft, infinity: number | undefined): string {
  // `compat` quotes `no` and `1_000` too, which older readers of YAML would not take for text.
  const document = new Document(undefined, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  const inline = (value: unknown): unknown => document.createNode(value, { flow: true });
  const byName = <T extends { name: string }>(items: readonly T[], entry: (item: T) => unknown): unknown =>
    new Map(items.map((item) => [item.name, entry(item)]));
  const isBare = nets.every(
    ({ label, number, type, delayMs }) => (label ?? number ?? type ?? delayMs) === undefined,
  );
  document.contents = document.createNode({
    name,
    defaults: infinity && inline({ infinity }),
    nets: isBare
      ? nets.map((net) => net.name)
      : byName(nets, ({ label, number, type, delayMs }) =>
          inline({
            number: number && formatNet(number),
            type,
            delay: delayMs === undefined ? undefined : `${delayMs}ms`,
            label,
          }),
        ),
    gateways: byName(gateways, ({ label, position, isStatic, nets: attached }) => ({
      label,
      position: position && inline(position),
      protocol: isStatic ? 'static' : undefined,
      nets: inline(
        [...attached.values()].some((address) => address !== undefined)
          ? new Map([...attached].map(([net, address]) => [net, address ? formatAddress(address) : null]))
          : [...attached.keys()],
      ),
    })),
    hosts: hosts && byName(hosts, ({ net }) => inline({ net })),
  });
  return document.toString({
    lineWidth: 0,
    flowCollectionPadding: false,
    blockQuote: false,
    doubleQuotedAsJSON: true,
  });
}
