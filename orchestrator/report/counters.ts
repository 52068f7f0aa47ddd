// The output formats of `catenet counters`.
import { toJson } from './json';
import { table } from './table';

/** The values by the node's name, and then by the counter's name. */
export type CounterValues = ReadonlyMap<string, ReadonlyMap<string, bigint>>;

const rowsOf = (values: CounterValues): string[][] =>
  [...values].flatMap(([node, counters]) =>
    [...counters].map(([name, value]) => [node, name, String(value)]),
  );

export const countersTable = (values: CounterValues): string =>
  table(['NODE', 'COUNTER', 'VALUE'], rowsOf(values), [2]);

/** JSON on a single line, so that repeated output forms a JSON Lines stream. */
export const countersJsonLine = (values: CounterValues): string => `${toJson(values).replace(/\n */g, '')}\n`;

/**
 * No name can contain a comma, a quote or a line break, so nothing needs quoting. If the time `at` is given, it is
 * the first column.
 */
export function countersCsv(
  values: CounterValues,
  { at, head = true }: { at?: string; head?: boolean } = {},
): string {
  const lines = rowsOf(values).map((row) => [...(at === undefined ? [] : [at]), ...row].join(','));
  return [...(head ? [`${at === undefined ? '' : 'time,'}node,counter,value`] : []), ...lines, ''].join('\n');
}

const snakeCase = (text: string): string =>
  text.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`).replaceAll('.', '_');

/** The variable parts of a counter's name, such as a net or a neighbor, become labels of the metric. */
function metricOf(counter: string): { name: string; labels: Record<string, string> } {
  const [, net, interfaceCounter] = /^if\.(.+)\.(\w+)$/.exec(counter) ?? [];
  if (net && interfaceCounter) return { name: `interface_${snakeCase(interfaceCounter)}`, labels: { net } };
  // A neighbor that has no name is identified by its address.
  const [, neighbor, neighborNet, neighborCounter] =
    /^neighbor\.((?:\d+\.){3}\d+|[^.]+)\.(.+)\.(\w+)$/.exec(counter) ?? [];
  if (neighbor && neighborNet && neighborCounter)
    return { name: `neighbor_${snakeCase(neighborCounter)}`, labels: { neighbor, net: neighborNet } };
  const [, group, which] = /^(dropped|icmp|ggp)\.(\w+)$/.exec(counter) ?? [];
  if (group && which) return { name: group, labels: { [group === 'dropped' ? 'reason' : 'type']: which } };
  return { name: snakeCase(counter), labels: {} };
}

/** The text format of Prometheus. It requires all lines of one metric to be adjacent. */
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
