// The panel beside the map: all that is known of the chosen node or net.
import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { FaultView, Matrix, NetView, NodeView } from '../recording/model';
import type { View } from './map';
import { Link, State, Table, useFilter } from './parts';
import { idOf, selectionOf, type Neighbor } from './tables';

/** What the live page adds. */
export interface Extras {
  readonly ofNode: (node: NodeView) => ComponentChildren;
  readonly ofNet: (net: NetView) => ComponentChildren;
  readonly ofNeighbor: (node: NodeView, neighbor: Neighbor) => ComponentChildren;
  readonly ofFault: (fault: FaultView) => ComponentChildren;
  readonly counters: (node: NodeView) => ComponentChildren;
  readonly matrix: (node: NodeView) => ComponentChildren;
}

interface Props {
  readonly view: View;
  readonly extras?: Extras;
}

export function Inspector({ view, extras, hint }: Props & { hint: ComponentChildren }): VNode {
  const { tables, chosen, choose } = view;
  const node = chosen?.kind === 'node' ? tables.nodes.get(chosen.name) : undefined;
  const net = chosen?.kind === 'net' ? tables.nets.get(chosen.name) : undefined;
  const groups = useMemo(() => {
    const { nodes, nets } = tables.picture;
    const group = (label: string, kind: 'node' | 'net', items: readonly { name: string }[]): VNode | false =>
      items.length > 0 && (
        <optgroup label={label}>
          {items.map(({ name }) => (
            <option value={idOf({ kind, name })}>{name}</option>
          ))}
        </optgroup>
      );
    return [
      group(
        'Gateways',
        'node',
        nodes.filter(({ protocol }) => protocol),
      ),
      group(
        'Hosts',
        'node',
        nodes.filter(({ protocol }) => !protocol),
      ),
      group('Nets', 'net', nets),
    ];
  }, []);
  return (
    <section class="card inspector" aria-label="Details">
      <div class="bar">
        <select
          class="grow"
          aria-label="Node or net"
          value={chosen ? idOf(chosen) : ''}
          onChange={({ currentTarget }) => choose(selectionOf(currentTarget.value))}
        >
          <option value="">Choose a node or a net…</option>
          {groups}
        </select>
      </div>
      {node && <NodePanel view={view} extras={extras} node={node} />}
      {net && <NetPanel view={view} extras={extras} net={net} />}
      {!node && !net && <div class="hint">{hint}</div>}
    </section>
  );
}

export function Faults({
  view: { tables },
  extras,
  children,
}: Props & { children?: ComponentChildren }): VNode {
  return (
    <section class="card faults">
      <div class="bar">
        <h2 class="grow">Faults in force</h2>
        {children}
      </div>
      <Table
        label="Faults in force"
        empty="None."
        rows={tables.faults}
        row={(fault) => (
          <tr key={fault.name}>
            <td class={`wide ${fault.kind === 'impair' ? 'odd' : 'bad'}`}>{fault.text}</td>
            <td>{extras?.ofFault(fault)}</td>
          </tr>
        )}
      />
    </section>
  );
}

const NodeLink = ({ view, name }: { view: View; name: string }): VNode =>
  view.tables.nodes.has(name) ? (
    <Link onClick={() => view.choose({ kind: 'node', name })}>{name}</Link>
  ) : (
    <span>{name}</span>
  );

const NetLink = ({ view, name }: { view: View; name: string }): VNode => (
  <Link onClick={() => view.choose({ kind: 'net', name })}>{name}</Link>
);

function NodePanel({ view, extras, node }: Props & { node: NodeView }): VNode {
  const { tables } = view;
  const { name, label, protocol, attachments } = node;
  const [picked, pick] = useState('Routes');
  const firstHop = tables.get(name, 'firstHop');
  const tabs: Record<string, () => ComponentChildren> = {
    ...(protocol && {
      Routes: () => <Routes view={view} node={name} />,
      Matrix: () => extras?.matrix(node) ?? <DistanceMatrix view={view} node={name} />,
      Neighbors: () => (
        <Table
          label="Neighbors"
          head={['Neighbor', 'On', 'State', '']}
          empty="It has no neighbors."
          rows={tables.neighbors(name)}
          row={(neighbor) => (
            <tr>
              <td>
                <NodeLink view={view} name={neighbor.name} />
              </td>
              <td>
                <NetLink view={view} name={neighbor.net} />
              </td>
              <td>
                <State state={neighbor.state} />
              </td>
              <td>{extras?.ofNeighbor(node, neighbor)}</td>
            </tr>
          )}
        />
      ),
    }),
    Nets: () => (
      <Table
        label="Nets"
        head={['Net', 'Address', 'Interface']}
        empty=""
        rows={attachments}
        row={({ net, address }) => (
          <tr>
            <td>
              <NetLink view={view} name={net} />
            </td>
            <td>{address}</td>
            <td>
              <State state={tables.get(name, `if.${net}`) ?? tables.runOf(name)} />
            </td>
          </tr>
        )}
      />
    ),
    ...(extras && { Counters: () => extras.counters(node) }),
  };
  const tab = picked in tabs ? picked : 'Nets';
  return (
    <>
      <header>
        <h2>{label ?? name}</h2>
        <State state={tables.runOf(name)} />
        <span class="muted">
          {protocol ? `${protocol} gateway` : `host${firstHop ? `, first hop ${firstHop}` : ''}`}
        </span>
      </header>
      {extras?.ofNode(node)}
      <div class="tabs">
        {Object.keys(tabs).map((each) => (
          <button aria-pressed={each === tab} onClick={() => pick(each)}>
            {each}
          </button>
        ))}
      </div>
      {tabs[tab]?.()}
    </>
  );
}

function NetPanel({ view, extras, net }: Props & { net: NetView }): VNode {
  const { tables, toward, setToward } = view;
  return (
    <>
      <header>
        <h2>{net.label ?? net.name}</h2>
        <span class="muted">
          net {net.number}, {net.traits}
        </span>
      </header>
      <div class="actions">
        <button aria-pressed={toward === net.name} onClick={() => setToward(net.name)}>
          Show the routes toward it
        </button>
      </div>
      {extras?.ofNet(net)}
      <Table
        label="Stations"
        head={['Station', 'Address', 'Interface']}
        empty="No station is on it."
        rows={net.members}
        row={(name) => (
          <tr>
            <td>
              <NodeLink view={view} name={name} />
            </td>
            <td>{tables.nodes.get(name)?.attachments.find((each) => each.net === net.name)?.address}</td>
            <td>
              <State state={tables.get(name, `if.${net.name}`) ?? tables.runOf(name)} />
            </td>
          </tr>
        )}
      />
    </>
  );
}

/** The nets that a search box leaves. A long list has the chosen net first. */
function useNets(nets: readonly string[], { toward }: View): [VNode | false, string[]] {
  const [box, fits] = useFilter('Filter the nets');
  if (nets.length <= 20) return [false, [...nets]];
  return [box, nets.filter(fits).sort((a, b) => Number(b === toward) - Number(a === toward))];
}

const TowardLink = ({ view, net }: { view: View; net: string }): VNode =>
  view.tables.nets.has(net) ? <Link onClick={() => view.setToward(net)}>{net}</Link> : <span>{net}</span>;

function Routes({ view, node }: { view: View; node: string }): VNode {
  const [box, nets] = useNets(view.tables.netsKnownTo(node), view);
  return (
    <>
      {box}
      <Table
        label="Routes"
        head={['Net', 'Distance', 'Via']}
        empty="No net fits."
        rows={nets}
        row={(net) => {
          const route = view.tables.route(node, net);
          return (
            <tr class={net === view.toward ? 'current' : ''}>
              <td>
                <TowardLink view={view} net={net} />
              </td>
              <td class={route ? '' : 'warn'}>{route?.distance ?? '∞'}</td>
              <td class={route?.via.length ? '' : 'muted'}>
                {route ? route.via.join(', ') || 'attached' : 'no route'}
              </td>
            </tr>
          );
        }}
      />
    </>
  );
}

/** Without the gateway's own `matrix`, the neighbors' tables stand in for it. */
export function DistanceMatrix({ view, node, matrix }: { view: View; node: string; matrix?: Matrix }): VNode {
  const { tables } = view;
  const [box, nets] = useNets(matrix?.nets ?? tables.netsKnownTo(node), view);
  const neighbors = matrix?.rows.map(({ neighbor }) => neighbor) ?? [
    ...new Set(tables.neighbors(node).map(({ name }) => name)),
  ];
  return (
    <>
      <p class="muted small">
        {matrix
          ? 'What each neighbor last reported, as this gateway holds it.'
          : "Each neighbor's own distance, from its table: it may not have reported that here."}{' '}
        Next hops are marked.
      </p>
      {box}
      <Table
        label="Distance matrix"
        head={['Net', 'Own', ...neighbors]}
        empty="It knows no net."
        rows={nets}
        row={(net) => {
          const own = tables.route(node, net);
          const column = matrix?.nets.indexOf(net) ?? 0;
          return (
            <tr class={net === view.toward ? 'current' : ''}>
              <td>
                <TowardLink view={view} net={net} />
              </td>
              <td>
                <strong>{own?.distance ?? '∞'}</strong>
              </td>
              {neighbors.map((neighbor, index) => {
                const distance = matrix
                  ? matrix.rows[index]?.distances[column]
                  : tables.route(neighbor, net)?.distance;
                return (
                  <td>{own?.via.includes(neighbor) ? <mark>{distance ?? '∞'}</mark> : (distance ?? '∞')}</td>
                );
              })}
            </tr>
          );
        }}
      />
    </>
  );
}
