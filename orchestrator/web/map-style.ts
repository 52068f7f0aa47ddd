import type cytoscape from 'cytoscape';
import { BUSY_HUB } from './layout';
import { FONT, type Palette } from './theme';
import { DISC, FONT_SIZE } from './tidy';

const SIGNS: Readonly<Record<string, string>> = {
  off: 'M12 12l12 12m0-12L12 24',
  paused: 'M14.5 11v14m7-14v14',
};

/** A node has one label, so what stands inside its disc is a picture. `badge` is a distance, or how it is not running. */
export function badgeImage(badge: string, color: string): string {
  const mark = SIGNS[badge]
    ? `<path d="${SIGNS[badge]}" stroke="${color}" stroke-width="3.5" stroke-linecap="round"/>`
    : `<text x="18" y="18" dy=".35em" text-anchor="middle" font-family='${FONT}' font-weight="700" font-size="${badge.length > 2 ? 14 : 18}" fill="${color}">${badge}</text>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="144" height="144" viewBox="0 0 36 36">${mark}</svg>`;
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

/** Later rules win. Lines, and what has to be found at a glance, are drawn `boost` times their size. */
export function mapStyle(colors: Palette, boost: number): cytoscape.StylesheetJson {
  const line = (color: string): cytoscape.Css.Edge => ({
    'line-color': color,
    'source-arrow-color': color,
    'target-arrow-color': color,
  });
  const broken = (color: string, label: string): cytoscape.Css.Edge => ({
    ...line(color),
    label,
    color,
    'font-weight': 'bold',
    'font-size': FONT_SIZE * boost,
    width: 3.5 * boost,
    'z-index': 3,
  });
  const text = {
    'font-family': FONT,
    'min-zoomed-font-size': 5,
    'text-background-color': colors.card,
    'text-background-opacity': 0.85,
    'text-background-padding': '2px',
    'text-background-shape': 'roundrectangle',
  } as const;
  const beside = { 'text-valign': 'center', 'text-margin-y': 0 } as const;
  const rules: Record<string, cytoscape.Css.Node | cytoscape.Css.Edge> = {
    node: {
      ...text,
      label: 'data(text)',
      color: colors.text,
      'font-size': FONT_SIZE,
      'text-valign': 'bottom',
      'text-margin-y': 5,
      'text-events': 'yes',
      width: DISC,
      height: DISC,
      'background-color': colors.card,
      'border-width': 2.5,
      'border-color': colors.muted,
      'overlay-opacity': 0,
    },
    'node[side="above"]': { 'text-valign': 'top', 'text-margin-y': -5 },
    'node[side="right"]': { ...beside, 'text-halign': 'right', 'text-margin-x': 6 },
    'node[side="left"]': { ...beside, 'text-halign': 'left', 'text-margin-x': -6 },
    'node[side="corner"]': {
      'text-valign': 'top',
      'text-halign': 'right',
      'text-margin-x': -3,
      'text-margin-y': 4,
      'text-background-opacity': 0,
    },
    'node[image]': { 'background-image': 'data(image)', 'background-fit': 'contain' },
    'node[shape="host"]': { shape: 'round-rectangle', width: 30, height: 24, 'background-color': colors.hub },
    'node[shape="hub"]': {
      shape: 'round-rectangle',
      width: 'data(width)',
      height: 24,
      'font-size': FONT_SIZE - 1,
      'text-valign': 'center',
      'text-margin-y': 0,
      'text-background-opacity': 0,
      'background-color': colors.hub,
      'border-width': 1,
      'border-color': colors.wire,
    },
    [`node[shape="hub"][[degree >= ${BUSY_HUB}]]`]: { padding: '22px', 'font-size': FONT_SIZE + 4 },
    'node[?isStatic]': { shape: 'round-hexagon', width: DISC + 4 },
    'node.routed': { 'border-color': colors.route },
    'node.unrouted': { 'border-color': colors.warn },
    'node.looping': { 'border-color': colors.bad, 'border-width': 4 },
    'node.off, node.paused': { 'border-color': colors.bad, 'border-style': 'dashed', color: colors.muted },
    'node.goal': {
      'background-color': colors.goal,
      'border-color': colors.goal,
      color: colors.card,
      'font-weight': 'bold',
    },
    edge: {
      ...text,
      ...line(colors.wire),
      width: 2 * boost,
      'curve-style': 'bezier',
      'control-point-step-size': 50,
      'arrow-scale': 1.25 / Math.sqrt(boost),
      'font-size': FONT_SIZE - 1,
      'text-events': 'yes',
      'text-background-opacity': 1,
      color: colors.muted,
      'overlay-opacity': 0,
    },
    'edge[?isNamed], edge.chosen': { label: 'data(text)' },
    'edge.forth, edge.back': { ...line(colors.route), width: 3 * boost, 'z-index': 2 },
    'edge.forth': { 'target-arrow-shape': 'triangle' },
    'edge.back': { 'source-arrow-shape': 'triangle' },
    'edge.goal': { ...line(colors.goal), color: colors.goal, width: 6 * boost, 'font-weight': 'bold' },
    'edge.looping': { ...line(colors.bad), width: 4 * boost },
    'edge.doubted': { ...line(colors.warn), 'line-style': 'dashed', 'line-dash-pattern': [7, 5] },
    'edge.impaired': broken(colors.odd, 'impaired'),
    'edge.ceased': broken(colors.bad, 'ceased'),
    'edge.cut': broken(colors.bad, 'cut'),
    'edge.path': { 'underlay-color': colors.path, 'underlay-opacity': 0.45, 'underlay-padding': 8 * boost },
    'edge.chosen': {
      'overlay-color': colors.text,
      'overlay-opacity': 0.13,
      'overlay-padding': 8 * boost,
      'font-size': FONT_SIZE * boost,
    },
    'node.chosen': {
      'outline-color': colors.text,
      'outline-opacity': 0.3,
      'outline-width': 6 * boost,
      'font-size': FONT_SIZE * boost,
      'z-index': 5,
      'font-weight': 'bold',
    },
    'node.datagram': {
      width: 20 * boost,
      height: 20 * boost,
      'background-color': colors.path,
      'border-color': colors.text,
      'border-width': 2,
      'font-weight': 'bold',
      'text-valign': 'top',
      'text-margin-y': -4,
      'z-index': 9,
      events: 'no',
    },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
