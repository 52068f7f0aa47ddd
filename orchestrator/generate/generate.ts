import { InputError } from '../base/errors';
import { withHosts, type TopologyDraft } from '../import/draft';
import { joined } from '../import/names';
import { writeTopology, type Written } from '../import/write';
import { SHAPES, type Drawing, type ShapeName } from './shapes';

const DEFAULT_SEED = 1;

export interface GenerateOptions {
  readonly hosts?: boolean;
  readonly seed?: number;
}

/** A topology of `count` gateways, `g1` and onward. With `hosts`, `h1` is behind `g1`. */
export function generateTopology(shape: ShapeName, count: number, options: GenerateOptions = {}): Written {
  const refuse = (cause: string): never => {
    throw new InputError(`generate ${shape} ${count}: ${cause}`);
  };
  const { minGateways, maxGateways, draw } = SHAPES[shape];
  if (count < minGateways || count > maxGateways)
    refuse(`this shape takes from ${minGateways} to ${maxGateways} gateways`);
  const draft = draftOf(`${shape}-${count}`, draw(count, options.seed ?? DEFAULT_SEED));
  return writeTopology(options.hosts ? withHosts(draft, (name) => `h${name.slice(1)}`) : draft, refuse);
}

function draftOf(name: string, { points, links }: Drawing): TopologyDraft {
  const nameOf = (index: number): string => `g${index + 1}`;
  const gateways = points.map((position, index) => ({
    name: nameOf(index),
    position,
    nets: new Map<string, undefined>(),
  }));
  const nets = links.map((ends) => {
    const net = joined(ends.map(nameOf));
    for (const end of ends) gateways[end]?.nets.set(net, undefined);
    return { name: net };
  });
  return { name, nets, gateways };
}
