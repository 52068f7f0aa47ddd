// The list of events, with its filters.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { LogEntry } from '../recording/model';
import { Link, seconds, Table, useFilter } from './widgets';

const KINDS: Readonly<Record<string, readonly LogEntry['kind'][]>> = {
  All: ['fault', 'heal', 'step', 'node'],
  Faults: ['fault', 'heal'],
  Steps: ['step'],
  Nodes: ['node'],
};
const COLORS = { fault: 'bad', heal: 'good', step: 'route', node: '' };

interface Props {
  readonly events: readonly LogEntry[];
  /** Later events are dimmed. */
  readonly atMs?: number;
  readonly onSeek?: (atMs: number) => void;
}

export function Events({ events, atMs = Infinity, onSeek }: Props): VNode {
  const [filterBox, matches] = useFilter('Filter the events');
  const [kind, setKind] = useState('All');
  return (
    <section class="card events">
      <div class="bar">
        <h2 class="grow">Events</h2>
        {filterBox}
        <select
          aria-label="Kind of event"
          value={kind}
          onChange={({ currentTarget }) => setKind(currentTarget.value)}
        >
          {Object.keys(KINDS).map((each) => (
            <option>{each}</option>
          ))}
        </select>
      </div>
      <Table
        label="Events"
        empty="No event matches."
        rows={events.filter((event) => KINDS[kind]?.includes(event.kind) && matches(event.text))}
        row={(event) => (
          <tr key={event.version} class={event.atMs > atMs ? 'later' : ''}>
            <td class="time">
              {onSeek ? (
                <Link onClick={() => onSeek(event.atMs)}>{seconds(event.atMs)}</Link>
              ) : (
                seconds(event.atMs)
              )}
            </td>
            <td class={`wide ${COLORS[event.kind]}`}>{event.text}</td>
          </tr>
        )}
      />
    </section>
  );
}
