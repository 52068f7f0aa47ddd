// The entry point of the browser's code. It reads the data that is embedded in the HTML, and renders the matching page.
import { render } from 'preact';
import 'uplot/dist/uPlot.min.css';
import type { PageData } from '../recording/model';
import { Comparison } from './comparison';
import { Live } from './live';
import './page.css';
import { Report } from './report';
import { Themed } from './theme';

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as PageData;

render(
  <Themed>
    {data.kind === 'report' && <Report {...data} />}
    {data.kind === 'comparison' && <Comparison {...data} />}
    {data.kind === 'live' && <Live {...data} />}
  </Themed>,
  document.body.appendChild(document.createElement('div')),
);
document.getElementById('summary')?.remove();
