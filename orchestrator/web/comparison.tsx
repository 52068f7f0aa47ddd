// The page of `compare --html`.
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ComparisonData, Figure } from '../recording/model';
import { Chart } from './chart';
import { highestOf, plotsOf } from './plots';
import { ThemeButton } from './theme';

function FigureRow({ label, cells }: Figure): VNode {
  const highest = Math.max(...cells.map(({ spread }) => spread?.max ?? 0));
  const barWidth = (value: number): string => `${(100 * value) / (highest || 1)}%`;
  return (
    <tr>
      <th scope="row">{label}</th>
      {cells.map(({ text, spread }) => (
        <td>
          <span class={text === 'never' ? 'bad' : ''}>{text}</span>
          {spread && (
            <div class="meter">
              <i style={{ width: barWidth(spread.mean) }} />
              {spread.max > spread.min && (
                <b style={{ left: barWidth(spread.min), width: barWidth(spread.max - spread.min) }} />
              )}
            </div>
          )}
        </td>
      ))}
    </tr>
  );
}

export function Comparison({ name, seeds, backends, figures, protocols }: ComparisonData): VNode {
  const plots = useMemo(() => protocols.map(({ series }) => plotsOf(series)), []);
  const endMs = Math.max(...protocols.map(({ series }) => series.points.at(-1)?.atMs ?? 0));
  return (
    <main class="comparison">
      <header class="bar top">
        <h1>{name}</h1>
        <span class="grow muted">
          protocols compared on {backends.join(' and ')} ·{' '}
          {seeds.length === 1 ? 'one run' : `${seeds.length} runs`} of each
        </span>
        <ThemeButton />
      </header>
      <section class="card">
        <div class="bar">
          <h2>Means</h2>
          <span class="muted small">
            Shorter is better. The thin line goes from the best run to the worst run.
          </span>
        </div>
        <div class="scroll" role="region" aria-label="Means" tabIndex={0}>
          <table class="figures">
            <thead>
              <tr>
                <td />
                {protocols.map((protocol) => (
                  <th scope="col">{protocol.name}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {figures.map((figure) => (
                <FigureRow {...figure} />
              ))}
            </tbody>
          </table>
        </div>
      </section>
      <p class="muted">
        The charts show the run with seed {seeds[0]}, and use the same scales for all protocols. Red marks are
        faults, and green marks are repairs. Point at a mark to see its name.
      </p>
      {protocols.map(({ name: protocol, series }, row) => (
        <section class="run" aria-label={protocol}>
          <h2>{protocol}</h2>
          <div class="charts">
            {plots[row]?.map((plot, column) => (
              <Chart
                plot={plot}
                series={series}
                endMs={endMs}
                highest={Math.max(...plots.map((each) => highestOf(each[column] ?? plot)))}
              />
            ))}
          </div>
        </section>
      ))}
    </main>
  );
}
