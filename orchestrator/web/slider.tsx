// The time slider of a replay, with its buttons and its marks for faults.
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { History } from '../recording/model';
import { seconds } from './widgets';

/** Playing shows the whole run in about this time. */
const PLAY_MS = 15_000;
const TICK_MS = 50;
const MAX_MARKS = 400;

interface Props {
  readonly history: History;
  readonly atMs: number;
  readonly onSeek: (atMs: number) => void;
}

export function Slider({ history: { frames, events, endMs }, atMs, onSeek }: Props): VNode {
  const [isPlaying, setPlaying] = useState(false);
  useEffect(() => {
    if (!isPlaying) return;
    if (atMs >= endMs) return setPlaying(false);
    const timer = setTimeout(() => onSeek(atMs + (endMs * TICK_MS) / PLAY_MS), TICK_MS);
    return () => clearTimeout(timer);
  }, [isPlaying, atMs]);
  const play = (): void => {
    if (!isPlaying && atMs >= endMs) onSeek(0);
    setPlaying(!isPlaying);
  };
  const toPreviousChange = (): void => onSeek(frames.findLast((frame) => frame.atMs < atMs)?.atMs ?? 0);
  const toNextChange = (): void => onSeek(frames.find((frame) => frame.atMs > atMs)?.atMs ?? endMs);
  // The arrow keys jump to the previous or next change. The slider's own step of one millisecond would be too small
  // to notice.
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = {
      ArrowLeft: toPreviousChange,
      ArrowDown: toPreviousChange,
      ArrowRight: toNextChange,
      ArrowUp: toNextChange,
    }[event.key];
    if (move) event.preventDefault();
    move?.();
  };
  const marks = useMemo(
    () =>
      events
        .filter(({ kind }) => kind === 'fault' || kind === 'heal')
        .slice(-MAX_MARKS)
        .map((event) => (
          <i
            class={event.kind === 'fault' ? 'bad' : 'good'}
            title={event.text}
            style={{ left: `${(100 * event.atMs) / endMs}%` }}
            onClick={() => onSeek(event.atMs)}
          />
        )),
    [],
  );
  return (
    <div class="card bar slider">
      <button class="primary" onClick={play}>
        {isPlaying ? 'Pause' : 'Play'}
      </button>
      <span class="group">
        <button aria-label="Previous change" title="Previous change" onClick={toPreviousChange}>
          ‹
        </button>
        <button aria-label="Next change" title="Next change" onClick={toNextChange}>
          ›
        </button>
      </span>
      <div class="grow track">
        <div class="marks">{marks}</div>
        <input
          type="range"
          aria-label="Time"
          aria-valuetext={seconds(atMs)}
          min={0}
          max={Math.ceil(endMs)}
          value={Math.ceil(atMs)}
          onInput={({ currentTarget }) => onSeek(currentTarget.valueAsNumber)}
          onKeyDown={onKeyDown}
        />
      </div>
      <span class="clock">{seconds(atMs)}</span>
    </div>
  );
}
