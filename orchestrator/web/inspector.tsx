// The panels beside the map: the details of the selected node or net, and the active faults.
import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { FaultView, Matrix, NetView, NodeView } from '../recording/model';
import type { View } from './map';
import { idOf, selectionOf, type Neighbor } from './network-state';
import { Link, State, Table, useFilter } from './widgets';

/** The parts of the inspector that only the live page has. Each function renders one part. */
export interface LiveControls {
  readonly forNode: (node: NodeView) => ComponentChildren;
  readonly forNet: (net: NetView) => ComponentChildren;
  readonly forNeighbor: (node: NodeView, neighbor: Neighbor) => ComponentChildren;
  readonly forFault: (fault: FaultView) => ComponentChildren;
  readonly counters: (node: NodeView) => ComponentChildren;
  readonly matrix: (node: NodeView) => ComponentChildren;
}

interface Props {
  readonly view: View;
  readonly controls?: LiveControls;
}

export function Inspector({ view, controls, hint }: Props & { hint: ComponentChildren }): VNode {
  const { network, selected, select } = view;
  const node = selected?.kind === 'node' ? network.nodes.get(selected.name) : undefined;
  const net = selected?.kind === 'net' ? network.nets.get(selected.name) : undefined;
  const groups = useMemo(() => {
    const { nodes, nets } = network.topology;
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
          value={selected ? idOf(selected) : ''}
          onChange={({ currentTarget }) => select(selectionOf(currentTarget.value))}
        >
          <option value="">Choose a node or a net…</option>
          {groups}
        </select>
      </div>
      {node && <NodePanel view={view} controls={controls} node={node} />}
      {net && <NetPanel view={view} controls={controls} net={net} />}
      {!node && !net && <div class="hint">{hint}</div>}
    </section>
  );
}

export function Faults({
  view: { network },
  controls,
  children,
}: Props & { children?: ComponentChildren }): VNode {
  return (
    <section class="card faults">
      <div class="bar">
        <h2 class="grow">Active faults</h2>
        {children}
      </div>
      <Table
        label="Active faults"
        empty="None."
        rows={network.faults}
        row={(fault) => (
          <tr key={fault.name}>
            <td class={`wide ${fault.degradesOnly ? 'degraded' : 'bad'}`}>{fault.text}</td>
            <td>{controls?.forFault(fault)}</td>
          </tr>
        )}
      />
    </section>
  );
}

const NodeLink = ({ view, name }: { view: View; name: string }): VNode =>
  view.network.nodes.has(name) ? (
    <Link onClick={() => view.select({ kind: 'node', name })}>{name}</Link>
  ) : (
    <span>{name}</span>
  );

const NetLink = ({ view, name }: { view: View; name: string }): VNode => (
  <Link onClick={() => view.select({ kind: 'net', name })}>{name}</Link>
);

function describeGateway({ protocol, router }: NodeView): string {
  if (router === undefined) return `${protocol} gateway`;
  return protocol === 'custom' ? `${router} router` : `${router} router, ${protocol}`;
}

function NodePanel({ view, controls, node }: Props & { node: NodeView }): VNode {
  const { network } = view;
  const { name, label, protocol, router, attachments } = node;
  const [pickedTab, setPickedTab] = useState('Routes');
  const firstHop = network.get(name, 'firstHop');
  const watched = network.watchedBy(name);
  const role = watched.length > 0 ? 'operations center' : 'host';
  const tabs: Record<string, () => ComponentChildren> = {
    ...(protocol && { Routes: () => <Routes view={view} node={name} /> }),
    // A real router's kernel has neither a distance matrix nor neighbors.
    ...(protocol &&
      !router && {
        Matrix: () => controls?.matrix(node) ?? <DistanceMatrix view={view} node={name} />,
        Neighbors: () => (
          <Table
            label="Neighbors"
            head={['Neighbor', 'On', 'State', '']}
            empty="It has no neighbors."
            rows={network.neighbors(name)}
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
                <td>{controls?.forNeighbor(node, neighbor)}</td>
              </tr>
            )}
          />
        ),
      }),
    ...(watched.length > 0 && {
      Gateways: () => (
        <Table
          label="Gateways"
          head={['Gateway', 'Seen as']}
          empty=""
          rows={watched}
          row={(gateway) => (
            <tr>
              <td>
                <NodeLink view={view} name={gateway.name} />
              </td>
              <td>
                <State state={gateway.state} />
              </td>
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
        row={({ net, address, traits }) => (
          <tr>
            <td>
              <NetLink view={view} name={net} />
            </td>
            <td>
              {address} {traits && <span class="muted small">{traits}</span>}
            </td>
            <td>
              <State state={network.get(name, `if.${net}`) ?? network.runStateOf(name)} />
            </td>
          </tr>
        )}
      />
    ),
    ...(controls && { Counters: () => controls.counters(node) }),
  };
  const programFault = network.programFaultOf(name);
  const tab = pickedTab in tabs ? pickedTab : watched.length > 0 ? 'Gateways' : 'Nets';
  return (
    <>
      <header>
        <h2>{label ?? name}</h2>
        <State state={network.runStateOf(name)} />
        {programFault && <State state={`program ${programFault}`} />}
        <span class="muted">
          {protocol ? describeGateway(node) : `${role}${firstHop ? `, first hop ${firstHop}` : ''}`}
        </span>
      </header>
      {controls?.forNode(node)}
      <div class="tabs">
        {Object.keys(tabs).map((each) => (
          <button aria-pressed={each === tab} onClick={() => setPickedTab(each)}>
            {each}
          </button>
        ))}
      </div>
      {tabs[tab]?.()}
    </>
  );
}

function NetPanel({ view, controls, net }: Props & { net: NetView }): VNode {
  const { network, toward, setToward } = view;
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
      {controls?.forNet(net)}
      <Table
        label="Nodes"
        head={['Node', 'Address', 'Interface']}
        empty="No node is on this net."
        rows={net.members}
        row={(name) => (
          <tr>
            <td>
              <NodeLink view={view} name={name} />
            </td>
            <td>{network.nodes.get(name)?.attachments.find((each) => each.net === net.name)?.address}</td>
            <td>
              <State state={network.get(name, `if.${net.name}`) ?? network.runStateOf(name)} />
            </td>
          </tr>
        )}
      />
    </>
  );
}

/**
 * A search box, and the nets that match it, with the destination net first. A short list gets no box and keeps its
 * order.
 */
function useNetFilter(nets: readonly string[], { toward }: View): [VNode | false, string[]] {
  const [filterBox, matches] = useFilter('Filter the nets');
  if (nets.length <= 20) return [false, [...nets]];
  return [filterBox, nets.filter(matches).sort((a, b) => Number(b === toward) - Number(a === toward))];
}

const DestinationLink = ({ view, net }: { view: View; net: string }): VNode =>
  view.network.nets.has(net) ? <Link onClick={() => view.setToward(net)}>{net}</Link> : <span>{net}</span>;

function Routes({ view, node }: { view: View; node: string }): VNode {
  const [filterBox, nets] = useNetFilter(view.network.netsKnownTo(node), view);
  return (
    <>
      {filterBox}
      <Table
        label="Routes"
        head={['Net', 'Distance', 'Via']}
        empty="No net matches."
        rows={nets}
        row={(net) => {
          const route = view.network.route(node, net);
          return (
            <tr class={net === view.toward ? 'current' : ''}>
              <td>
                <DestinationLink view={view} net={net} />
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

/**
 * If the gateway's own `matrix` is not available, this shows the distances from the neighbors' routing tables
 * instead.
 */
export function DistanceMatrix({ view, node, matrix }: { view: View; node: string; matrix?: Matrix }): VNode {
  const { network } = view;
  const [filterBox, nets] = useNetFilter(matrix?.nets ?? network.netsKnownTo(node), view);
  const neighbors = matrix?.rows.map(({ neighbor }) => neighbor) ?? [
    ...new Set(network.neighbors(node).map(({ name }) => name)),
  ];
  return (
    <>
      <p class="muted small">
        {matrix
          ? 'The distances that each neighbor last reported to this gateway.'
          : "The distances in each neighbor's own routing table. The neighbor may not have reported them to this gateway yet."}{' '}
        Next hops are marked.
      </p>
      {filterBox}
      <Table
        label="Distance matrix"
        head={['Net', 'Own', ...neighbors]}
        empty="It knows no net."
        rows={nets}
        row={(net) => {
          const own = network.route(node, net);
          const column = matrix?.nets.indexOf(net) ?? 0;
          return (
            <tr class={net === view.toward ? 'current' : ''}>
              <td>
                <DestinationLink view={view} net={net} />
              </td>
              <td>
                <strong>{own?.distance ?? '∞'}</strong>
              </td>
              {neighbors.map((neighbor, index) => {
                const distance = matrix
                  ? matrix.rows[index]?.distances[column]
                  : network.route(neighbor, net)?.distance;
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
