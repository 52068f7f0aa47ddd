// What the live page adds to the inspector: the ways to act on a lab.
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Hop, Matrix, NetView, NodeView, PingResult } from '../recording/model';
import { useDetail } from './client';
import { DistanceMatrix, type Extras } from './inspector';
import type { View } from './map';
import { Table, useFilter } from './parts';

export interface Hands {
  /** Takes a step as a scenario writes it. */
  readonly perform: (step: object) => void;
  readonly ping: (from: string, to: string) => void;
  readonly lastPing: PingResult | undefined;
}

interface Props {
  readonly view: View;
  readonly hands: Hands;
}

export function extrasOf(view: View, hands: Hands): Extras {
  const { tables } = view;
  return {
    ofNode: (node) => <NodeControls view={view} hands={hands} node={node} />,
    ofNet: (net) => <NetControls key={net.name} view={view} hands={hands} net={net} />,
    ofFault: ({ name, text }) => (
      <button aria-label={`Heal: ${text}`} onClick={() => hands.perform({ heal: name })}>
        Heal
      </button>
    ),
    ofNeighbor({ name: node, protocol }, { name: peer, net }) {
      if (protocol !== 'srip' || tables.nodes.get(peer)?.protocol !== 'srip') return null;
      const ceased = tables
        .faultsAt({ kind: 'net', name: net })
        .find(({ kind, nodes }) => kind === 'cease' && nodes.includes(node) && nodes.includes(peer));
      const step = ceased ? { heal: ceased.name } : { cease: { node, peer, net } };
      return <button onClick={() => hands.perform(step)}>{ceased ? 'Resume' : 'Cease'}</button>;
    },
    counters: ({ name }) => <Counters node={name} />,
    matrix: ({ name }) => <LiveMatrix view={view} node={name} />,
  };
}

function NodeControls({ view: { tables }, hands, node: { name } }: Props & { node: NodeView }): VNode {
  const others = useMemo(() => [...tables.nodes.keys()].filter((each) => each !== name), [name]);
  const options = useMemo(() => others.map((each) => <option>{each}</option>), [name]);
  const [picked, pick] = useState('');
  const to = others.includes(picked) ? picked : others.at(-1);
  const isRunning = tables.runOf(name) === 'running';
  return (
    <>
      <div class="actions">
        <button
          class={isRunning ? 'danger' : 'primary'}
          onClick={() => hands.perform({ [isRunning ? 'kill' : 'start']: name })}
        >
          {isRunning ? 'Kill' : 'Start'}
        </button>
        {isRunning && to !== undefined && (
          <>
            <button class="primary" onClick={() => hands.ping(name, to)}>
              Ping
            </button>
            <select
              aria-label="Ping whom"
              value={to}
              onChange={({ currentTarget }) => pick(currentTarget.value)}
            >
              {options}
            </select>
          </>
        )}
      </div>
      {hands.lastPing?.from === name && <Outcome {...hands.lastPing} />}
    </>
  );
}

function Outcome({ to, text, isAnswered, hops }: PingResult): VNode {
  const way = (leg: Hop['leg']): string[] =>
    hops
      .filter((hop) => hop.leg === leg)
      .flatMap((hop, at, all) => (all[at - 1]?.to === hop.from ? hop.to : [hop.from, hop.to]));
  return (
    <div class="outcome" role="status">
      <p class={isAnswered ? 'good' : 'bad'}>
        Ping to {to}: {text}
      </p>
      {(['echo', 'reply'] as const).map(
        (leg) =>
          way(leg).length > 0 && (
            <p class="muted small">
              {leg}: {way(leg).join(' → ')}
            </p>
          ),
      )}
    </div>
  );
}

/** A bare number is taken in the usual unit. */
const IMPAIRMENTS = [
  { key: 'delay', label: 'Delay', unit: 'ms', first: '100ms' },
  { key: 'jitter', label: 'Jitter', unit: 'ms', first: '' },
  { key: 'loss', label: 'Loss', unit: '%', first: '' },
  { key: 'rate', label: 'Rate', unit: 'kbit', first: '' },
] as const;

function NetControls({
  view: { tables },
  hands,
  net: { name: net, members },
}: Props & { net: NetView }): VNode {
  const [at, setAt] = useState('');
  const place = { net, node: at || undefined };
  const faults = tables.faultsAt({ kind: 'net', name: net });
  const impair = (event: SubmitEvent): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const values = IMPAIRMENTS.flatMap(({ key, unit }) => {
      const text = (form.get(key) as string).trim();
      return text ? [[key, /^[\d.]+$/.test(text) ? text + unit : text] as const] : [];
    });
    hands.perform({ impair: { ...place, ...Object.fromEntries(values) } });
  };
  return (
    <>
      <div class="actions">
        <button class="danger" onClick={() => hands.perform({ cut: place })}>
          Cut
        </button>
        <button
          aria-disabled={faults.length === 0}
          onClick={() => faults.forEach(({ name }) => hands.perform({ heal: name }))}
        >
          Heal
        </button>
        <select aria-label="Where" value={at} onChange={({ currentTarget }) => setAt(currentTarget.value)}>
          <option value="">the whole net</option>
          {members.map((node) => (
            <option value={node}>only at {node}</option>
          ))}
        </select>
      </div>
      <form class="actions impair" onSubmit={impair}>
        {IMPAIRMENTS.map(({ key, label, unit, first }) => (
          <label>
            {label}
            <input type="text" name={key} defaultValue={first} placeholder={unit} />
          </label>
        ))}
        <button>Impair</button>
      </form>
    </>
  );
}

function Counters({ node }: { node: string }): VNode {
  const counters = useDetail<[string, string][]>('counters', node);
  const [box, fits] = useFilter('Filter the counters');
  const rows = (counters ?? []).filter(([name]) => fits(name));
  return (
    <>
      {box}
      <Table
        label="Counters"
        empty={counters ? 'No counter fits.' : 'Reading…'}
        rows={rows.sort(([, a], [, b]) => Number(a === '0') - Number(b === '0'))}
        row={([name, count]) => (
          <tr class={count === '0' ? 'muted' : ''}>
            <td class="wide">{name}</td>
            <td class="count">{count}</td>
          </tr>
        )}
      />
    </>
  );
}

function LiveMatrix({ view, node }: { view: View; node: string }): VNode {
  const matrix = useDetail<Matrix | null>('matrix', node);
  if (matrix === undefined) return <p class="muted">Reading…</p>;
  return <DistanceMatrix view={view} node={node} matrix={matrix ?? undefined} />;
}
