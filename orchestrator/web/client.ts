// The live page's dealings with its server.
import { useEffect, useMemo, useState } from 'preact/hooks';
import { TOKEN_HEADER, type LiveState, type LogEntry } from '../recording/model';
import type { Tables } from './tables';

const STATE_EVERY_MS = 120;
const DETAIL_EVERY_MS = 500;
const MAX_EVENTS = 3000;

export const token = (): string => location.hash.slice(1);

let lastDeed: Promise<unknown> = Promise.resolve();

/** Deeds go one after another, as two connections would keep no order. */
export function tell<T>(path: string, body: object): Promise<T> {
  const answer = lastDeed.then(() => ask<T>(path, body));
  lastDeed = answer.catch(() => {});
  return answer;
}

/** With a body, it is a deed, and carries the token. */
async function ask<T>(path: string, body?: unknown): Promise<T> {
  const deed = { method: 'POST', headers: { [TOKEN_HEADER]: token() }, body: JSON.stringify(body) };
  const response = await fetch(path, body === undefined ? {} : deed).catch(() => {
    throw new Error('"catenet ui" does not answer. What is shown is as it last was.');
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as T;
}

/** Does the work again and again, resting between. Gives the function that ends it. */
function repeat(restMs: number, work: (isOver: () => boolean) => Promise<void>): () => void {
  let isOver = false;
  const round = async (): Promise<void> => {
    await work(() => isOver);
    setTimeout(() => isOver || void round(), restMs);
  };
  void round();
  return () => void (isOver = true);
}

/** Keeps `tables` up to date. The state has all the events so far. */
export function useLiveState(tables: Tables, instance: string): LiveState {
  const empty = useMemo(
    () => ({ instance, version: 0, endMs: 0, frames: [], points: [], pointMs: 1, events: [], notes: [] }),
    [],
  );
  const [state, setState] = useState<LiveState>(empty);
  useEffect(() => {
    let last: LiveState = empty;
    const look = ({ version, endMs, clock, trouble }: LiveState): string =>
      JSON.stringify([version, endMs, clock, trouble]);
    return repeat(STATE_EVERY_MS, async () => {
      let next: LiveState;
      try {
        next = await ask<LiveState>(`state?since=${last.version}`);
        if (next.instance !== instance)
          throw new Error('Another "catenet ui" has this port now: open the address that it printed.');
        for (const frame of next.frames) tables.apply(frame);
        const events: readonly LogEntry[] = [...last.events, ...next.events]
          .sort((a, b) => a.atMs - b.atMs)
          .slice(-MAX_EVENTS);
        next = { ...next, events };
      } catch (error) {
        next = { ...last, trouble: (error as Error).message };
      }
      if (look(next) !== look(last)) setState((last = next));
    });
  }, []);
  return state;
}

/** Undefined until the first answer. */
export function useDetail<T>(what: 'counters' | 'matrix', node: string): T | undefined {
  const [detail, setDetail] = useState<{ node: string; value: T } | undefined>(undefined);
  useEffect(
    () =>
      repeat(DETAIL_EVERY_MS, async (isOver) => {
        // Trouble is told once, with the state.
        const value = await ask<T>(`${what}?node=${encodeURIComponent(node)}`).catch(() => undefined);
        if (value !== undefined && !isOver()) setDetail({ node, value });
      }),
    [node],
  );
  return detail?.node === node ? detail.value : undefined;
}
