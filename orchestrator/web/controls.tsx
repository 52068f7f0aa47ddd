// The buttons, forms and tabs that the live page adds to the inspector.
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Hop, Matrix, NetView, NodeView, PingResult } from '../recording/model';
import { useDetail } from './client';
import { DistanceMatrix, type LiveControls } from './inspector';
import type { View } from './map';
import { Table, useFilter } from './widgets';

export interface LabActions {
  /** Performs one step, which is written as in a scenario: `{ cut: { net: 'north' } }`. */
  readonly perform: (step: object) => void;
  readonly ping: (from: string, to: string) => void;
  readonly lastPing: PingResult | undefined;
}

interface Props {
  readonly view: View;
  readonly actions: LabActions;
}

export function liveControlsOf(view: View, actions: LabActions): LiveControls {
  const { network } = view;
  return {
    forNode: (node) => <NodeControls view={view} actions={actions} node={node} />,
    forNet: (net) => <NetControls key={net.name} view={view} actions={actions} net={net} />,
    forFault: ({ name, text }) => (
      <button aria-label={`Heal: ${text}`} onClick={() => actions.perform({ heal: name })}>
        Heal
      </button>
    ),
    forNeighbor({ name: node, canCease }, { name: peer, net }) {
      if (!canCease || !network.nodes.get(peer)?.canCease) return null;
      const ceased = network
        .faultsAt({ kind: 'net', name: net })
        .find(({ kind, nodes }) => kind === 'cease' && nodes.includes(node) && nodes.includes(peer));
      const step = ceased ? { heal: ceased.name } : { cease: { node, peer, net } };
      return <button onClick={() => actions.perform(step)}>{ceased ? 'Resume' : 'Cease'}</button>;
    },
    counters: ({ name }) => <Counters node={name} />,
    matrix: ({ name }) => <LiveMatrix view={view} node={name} />,
  };
}

function NodeControls({
  view: { network },
  actions,
  node: { name, canLie, hasProgram },
}: Props & { node: NodeView }): VNode {
  const others = useMemo(() => [...network.nodes.keys()].filter((each) => each !== name), [name]);
  const options = useMemo(() => others.map((each) => <option>{each}</option>), [name]);
  const [picked, setPicked] = useState('');
  const to = others.includes(picked) ? picked : others.at(-1);
  const isRunning = network.runStateOf(name) === 'running';
  const isProgramDown = network.programFaultOf(name) !== undefined;
  return (
    <>
      <div class="actions">
        <button
          class={isRunning ? 'danger' : 'primary'}
          onClick={() => actions.perform({ [isRunning ? 'kill' : 'start']: name })}
        >
          {isRunning ? 'Kill' : 'Start'}
        </button>
        {isRunning && hasProgram && (
          <button onClick={() => actions.perform({ [isProgramDown ? 'start' : 'kill']: `${name}.program` })}>
            {isProgramDown ? 'Start program' : 'Kill program'}
          </button>
        )}
        {isRunning && canLie && (
          <button
            title="Advertise distance 0 to every net"
            onClick={() => actions.perform({ lie: { node: name, distance: '0' } })}
          >
            Lie
          </button>
        )}
        {isRunning && to !== undefined && (
          <>
            <button class="primary" onClick={() => actions.ping(name, to)}>
              Ping
            </button>
            <select
              aria-label="Ping whom"
              value={to}
              onChange={({ currentTarget }) => setPicked(currentTarget.value)}
            >
              {options}
            </select>
          </>
        )}
      </div>
      {actions.lastPing?.from === name && <PingOutcome {...actions.lastPing} />}
    </>
  );
}

function PingOutcome({ to, text, isAnswered, hops }: PingResult): VNode {
  const pathOf = (leg: Hop['leg']): string[] =>
    hops
      .filter((hop) => hop.leg === leg)
      .flatMap((hop, index, all) => (all[index - 1]?.to === hop.from ? hop.to : [hop.from, hop.to]));
  return (
    <div class="outcome" role="status">
      <p class={isAnswered ? 'good' : 'bad'}>
        Ping to {to}: {text}
      </p>
      {(['echo', 'reply'] as const).map(
        (leg) =>
          pathOf(leg).length > 0 && (
            <p class="muted small">
              {leg}: {pathOf(leg).join(' → ')}
            </p>
          ),
      )}
    </div>
  );
}

/** The fields of the form. If the user enters a number without a unit, `unit` is added to it. */
const IMPAIRMENTS = [
  { key: 'delay', label: 'Delay', unit: 'ms', initial: '100ms' },
  { key: 'jitter', label: 'Jitter', unit: 'ms', initial: '' },
  { key: 'loss', label: 'Loss', unit: '%', initial: '' },
  { key: 'rate', label: 'Rate', unit: 'kbit', initial: '' },
] as const;

function NetControls({
  view: { network },
  actions,
  net: { name: net, members },
}: Props & { net: NetView }): VNode {
  const [onlyAt, setOnlyAt] = useState('');
  const target = { net, node: onlyAt || undefined };
  const faults = network.faultsAt({ kind: 'net', name: net });
  const impair = (event: SubmitEvent): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const values = IMPAIRMENTS.flatMap(({ key, unit }) => {
      const text = (form.get(key) as string).trim();
      return text ? [[key, /^[\d.]+$/.test(text) ? text + unit : text] as const] : [];
    });
    const peer = form.get('peer') || undefined;
    actions.perform({ impair: { ...target, peer, ...Object.fromEntries(values) } });
  };
  return (
    <>
      <div class="actions">
        <button class="danger" onClick={() => actions.perform({ cut: target })}>
          Cut
        </button>
        <button
          aria-disabled={faults.length === 0}
          onClick={() => faults.forEach(({ name }) => actions.perform({ heal: name }))}
        >
          Heal
        </button>
        <select
          aria-label="Where"
          value={onlyAt}
          onChange={({ currentTarget }) => setOnlyAt(currentTarget.value)}
        >
          <option value="">the whole net</option>
          {members.map((node) => (
            <option value={node}>only at {node}</option>
          ))}
        </select>
      </div>
      <form class="actions impair" onSubmit={impair}>
        {IMPAIRMENTS.map(({ key, label, unit, initial }) => (
          <label>
            {label}
            <input type="text" name={key} defaultValue={initial} placeholder={unit} />
          </label>
        ))}
        {onlyAt && (
          <select key={onlyAt} name="peer" aria-label="Impair toward">
            <option value="">to every node</option>
            {members
              .filter((node) => node !== onlyAt)
              .map((node) => (
                <option value={node}>only to {node}</option>
              ))}
          </select>
        )}
        <button>Impair</button>
      </form>
    </>
  );
}

function Counters({ node }: { node: string }): VNode {
  const counters = useDetail<[string, string][]>('counters', node);
  const [filterBox, matches] = useFilter('Filter the counters');
  const rows = (counters ?? []).filter(([name]) => matches(name));
  return (
    <>
      {filterBox}
      <Table
        label="Counters"
        empty={counters ? 'No counter matches.' : 'Loading…'}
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
  if (matrix === undefined) return <p class="muted">Loading…</p>;
  return <DistanceMatrix view={view} node={node} matrix={matrix ?? undefined} />;
}
