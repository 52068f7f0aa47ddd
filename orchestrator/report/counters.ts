// Counters as text, in each of the forms that `catenet counters` has.
import { toJson } from './json';
import { table } from './table';

/** By node, then name. */
export type CounterValues = ReadonlyMap<string, ReadonlyMap<string, bigint>>;

const rowsOf = (values: CounterValues): string[][] =>
  [...values].flatMap(([node, counters]) =>
    [...counters].map(([name, value]) => [node, name, String(value)]),
  );

export const countersTable = (values: CounterValues): string =>
  table(['NODE', 'COUNTER', 'VALUE'], rowsOf(values), [2]);

/** On one line, for a stream of them. */
export const countersJsonLine = (values: CounterValues): string => `${toJson(values).replace(/\n */g, '')}\n`;

/** No name holds a comma, a quote or a line break, so nothing needs quoting. With `at`, that is the first column. */
export function countersCsv(
  values: CounterValues,
  { at, head = true }: { at?: string; head?: boolean } = {},
): string {
  const lines = rowsOf(values).map((row) => [...(at === undefined ? [] : [at]), ...row].join(','));
  return [...(head ? [`${at === undefined ? '' : 'time,'}node,counter,value`] : []), ...lines, ''].join('\n');
}

const snake = (text: string): string =>
  text.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`).replaceAll('.', '_');

/** What varies from lab to lab in a counter's name becomes a label. */
function metricOf(counter: string): { name: string; labels: Record<string, string> } {
  const [, net, ofInterface] = /^if\.(.+)\.(\w+)$/.exec(counter) ?? [];
  if (net && ofInterface) return { name: `interface_${snake(ofInterface)}`, labels: { net } };
  // A neighbor that has no name goes by its address.
  const [, neighbor, on, ofNeighbor] = /^neighbor\.((?:\d+\.){3}\d+|[^.]+)\.(.+)\.(\w+)$/.exec(counter) ?? [];
  if (neighbor && on && ofNeighbor)
    return { name: `neighbor_${snake(ofNeighbor)}`, labels: { neighbor, net: on } };
  const [, group, which] = /^(dropped|icmp|ggp)\.(\w+)$/.exec(counter) ?? [];
  if (group && which) return { name: group, labels: { [group === 'dropped' ? 'reason' : 'type']: which } };
  return { name: snake(counter), labels: {} };
}

/** Prometheus's text format, in which the lines of one metric stand together. */
export function countersPrometheus(lab: string, values: CounterValues): string {
  const metrics = new Map<string, string[]>();
  for (const [node, counters] of values) {
    for (const [counter, value] of counters) {
      const { name, labels } = metricOf(counter);
      const metric = `catenet_${name}_total`;
      const pairs = Object.entries({ lab, node, ...labels }).map(
        ([label, text]) => `${label}=${JSON.stringify(text)}`,
      );
      const lines = metrics.get(metric) ?? [
        `# HELP ${metric} The catenet counter ${name}.`,
        `# TYPE ${metric} counter`,
      ];
      metrics.set(metric, lines);
      lines.push(`${metric}{${pairs.join(',')}} ${value}`);
    }
  }
  return [...[...metrics.values()].flat(), ''].join('\n');
}
