// Writes counters and gauges in the text format of Prometheus. docs/reference/metrics.md lists the metrics.
import { NO_DISTANCE } from './distances';
import type { Samples } from './sample';

type Labels = Readonly<Record<string, string>>;

/** The values by the node's name, and then by the counter's name. */
export type CounterValues = ReadonlyMap<string, ReadonlyMap<string, bigint>>;

export interface GaugeValues {
  readonly samples: Samples;
  readonly isLive: boolean;
  /** Undefined if it is not known. */
  readonly activeFaults: number | undefined;
}

/** The help text of each gauge. */
const GAUGES = {
  live: '1 while the lab or the run is going on, and 0 if these are the last values of a run that has ended.',
  faults_active: 'The number of active faults.',
  node_up: '1 if the node answers the monitor, and 0 if it does not.',
  interface_up: '1 if the node considers its interface on the net to be up, and 0 in any other state.',
  neighbor_up: '1 if the gateway considers the neighbor to be up, and 0 in any other state.',
  center_up:
    '1 if the gateway answers the operations center across the catenet, and 0 if it is out of sight.',
  route_distance: 'The distance of the route to the net. A net that is unreachable has no value.',
} as const;

/** Collects lines by metric, because the format requires all lines of one metric to be adjacent. */
class MetricsText {
  private readonly metrics = new Map<string, string[]>();

  add(metric: string, type: string, help: string, labels: Labels, value: number | bigint): void {
    const lines = this.metrics.get(metric) ?? [`# HELP ${metric} ${help}`, `# TYPE ${metric} ${type}`];
    this.metrics.set(metric, lines);
    const pairs = Object.entries(labels).map(([label, text]) => `${label}=${JSON.stringify(text)}`);
    lines.push(`${metric}{${pairs.join(',')}} ${value}`);
  }

  toString(): string {
    return [...[...this.metrics.values()].flat(), ''].join('\n');
  }
}

const snakeCase = (text: string): string =>
  text.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`).replaceAll('.', '_');

/** Reads `if.<net>`, `neighbor.<gateway>.<net>` or `center.<gateway>`. Undefined for any other key. */
function subjectOf(key: string): { kind: 'interface' | 'neighbor' | 'center'; labels: Labels } | undefined {
  const [, net] = /^if\.(.+)$/.exec(key) ?? [];
  if (net) return { kind: 'interface', labels: { net } };
  const [, gateway] = /^center\.([^.]+)$/.exec(key) ?? [];
  if (gateway) return { kind: 'center', labels: { gateway } };
  // A neighbor that has no name is identified by its address.
  const [, neighbor, neighborNet] = /^neighbor\.((?:\d+\.){3}\d+|[^.]+)\.(.+)$/.exec(key) ?? [];
  return neighbor && neighborNet ? { kind: 'neighbor', labels: { neighbor, net: neighborNet } } : undefined;
}

/** The variable parts of a counter's name, such as a net or a neighbor, become labels of the metric. */
function metricOf(counter: string): { name: string; labels: Labels } {
  const [, gateway, kind] = /^center\.([^.]+)\.trap\.(.+)$/.exec(counter) ?? [];
  if (gateway && kind) return { name: 'center_traps', labels: { gateway, kind } };
  const [, prefix = '', last = ''] = /^(.+)\.(\w+)$/.exec(counter) ?? [];
  const subject = subjectOf(prefix);
  if (subject) return { name: `${subject.kind}_${snakeCase(last)}`, labels: subject.labels };
  if (prefix === 'dropped') return { name: prefix, labels: { reason: last } };
  if (prefix === 'icmp' || prefix === 'ggp') return { name: prefix, labels: { type: last } };
  return { name: snakeCase(counter), labels: {} };
}

export function countersPrometheus(lab: string, values: CounterValues): string {
  const text = new MetricsText();
  for (const [node, counters] of values) {
    for (const [counter, value] of counters) {
      const { name, labels } = metricOf(counter);
      const help = `The catenet counter ${name}.`;
      text.add(`catenet_${name}_total`, 'counter', help, { lab, node, ...labels }, value);
    }
  }
  return text.toString();
}

export function gaugesPrometheus(lab: string, { samples, isLive, activeFaults }: GaugeValues): string {
  const text = new MetricsText();
  const add = (name: keyof typeof GAUGES, labels: Labels, value: number | boolean): void =>
    text.add(`catenet_${name}`, 'gauge', GAUGES[name], { lab, ...labels }, Number(value));
  add('live', {}, isLive);
  if (activeFaults !== undefined) add('faults_active', {}, activeFaults);
  for (const [node, sample] of samples) {
    add('node_up', { node }, sample.state === 'up');
    for (const [key, state] of sample.states) {
      const subject = subjectOf(key);
      if (subject) add(`${subject.kind}_up`, { node, ...subject.labels }, state === 'up');
    }
    for (const [net, { distance }] of sample.routes)
      if (!sample.forwarding || distance !== NO_DISTANCE) add('route_distance', { node, net }, distance);
  }
  return text.toString();
}
