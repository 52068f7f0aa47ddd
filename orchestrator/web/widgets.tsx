// Small components that all pages use.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

/** A table shows only this many rows at first, so that the page stays fast for a large lab. */
const INITIAL_ROWS = 200;

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(3)}s`;

export function Link({ onClick, children }: { onClick: () => void; children: ComponentChildren }): VNode {
  return (
    <button class="link" title={typeof children === 'string' ? children : undefined} onClick={onClick}>
      {children}
    </button>
  );
}

export function State({ state }: { state: string }): VNode {
  return <span class={`tag ${state === 'up' || state === 'running' ? 'good' : 'warn'}`}>{state}</span>;
}

interface TableProps<T> {
  readonly label: string;
  readonly head?: readonly ComponentChildren[];
  readonly rows: readonly T[];
  readonly row: (item: T) => VNode;
  readonly empty: string;
}

export function Table<T>({ label, head, rows, row, empty }: TableProps<T>): VNode {
  const [shown, setShown] = useState(INITIAL_ROWS);
  return (
    <div class="scroll" role="region" aria-label={label} tabIndex={0}>
      {rows.length === 0 ? (
        <p class="muted">{empty}</p>
      ) : (
        <table>
          {head && (
            <thead>
              <tr>
                {head.map((cell) => (
                  <th scope="col">{cell}</th>
                ))}
              </tr>
            </thead>
          )}
          <tbody>{rows.slice(0, shown).map(row)}</tbody>
        </table>
      )}
      {rows.length > shown && (
        <p>
          <Link onClick={() => setShown(2 * shown)}>Show more of the other {rows.length - shown}</Link>
        </p>
      )}
    </div>
  );
}

/** Returns a search box, and a function that tells whether a text contains all the words in the box. */
export function useFilter(label: string): [VNode, (text: string) => boolean] {
  const [query, setQuery] = useState('');
  const words = query.toLowerCase().split(/\s+/);
  return [
    <input
      type="search"
      aria-label={label}
      placeholder="Filter"
      value={query}
      onInput={({ currentTarget }) => setQuery(currentTarget.value)}
    />,
    (text) => words.every((word) => text.toLowerCase().includes(word)),
  ];
}
