// The Cytoscape styles of the map. overlay.ts decides which classes each element has.
import type cytoscape from 'cytoscape';
import { FONT_SIZE, NODE_DIAMETER } from './declutter';
import { LARGE_HUB } from './layout';
import { FONT, type Palette } from './theme';

/** SVG paths for the symbols of a node that is not running. */
const STATE_SYMBOLS: Readonly<Record<string, string>> = {
  off: 'M12 12l12 12m0-12L12 24',
  paused: 'M14.5 11v14m7-14v14',
};

/**
 * Cytoscape allows one label for each node, so the badge inside a node's circle is an image. `badge` is a distance,
 * `off` or `paused`.
 */
export function badgeImage(badge: string, color: string): string {
  const mark = STATE_SYMBOLS[badge]
    ? `<path d="${STATE_SYMBOLS[badge]}" stroke="${color}" stroke-width="3.5" stroke-linecap="round"/>`
    : `<text x="18" y="18" dy=".35em" text-anchor="middle" font-family='${FONT}' font-weight="700" font-size="${badge.length > 2 ? 14 : 18}" fill="${color}">${badge}</text>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="144" height="144" viewBox="0 0 36 36">${mark}</svg>`;
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

/**
 * Later rules override earlier ones. Lines and highlights are drawn `scale` times their size, to stay visible when
 * zoomed out.
 */
export function mapStyle(colors: Palette, scale: number): cytoscape.StylesheetJson {
  const line = (color: string): cytoscape.Css.Edge => ({
    'line-color': color,
    'source-arrow-color': color,
    'target-arrow-color': color,
  });
  const faultStyle = (color: string, label: string): cytoscape.Css.Edge => ({
    ...line(color),
    label,
    color,
    'font-weight': 'bold',
    'font-size': FONT_SIZE * scale,
    width: 3.5 * scale,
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
      width: NODE_DIAMETER,
      height: NODE_DIAMETER,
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
    [`node[shape="hub"][[degree >= ${LARGE_HUB}]]`]: { padding: '22px', 'font-size': FONT_SIZE + 4 },
    'node[?isStatic]': { shape: 'round-hexagon', width: NODE_DIAMETER + 4 },
    'node.routed': { 'border-color': colors.route },
    'node.unrouted': { 'border-color': colors.warn },
    'node.looping': { 'border-color': colors.bad, 'border-width': 4 },
    'node.lying': {
      'border-color': colors.bad,
      'border-style': 'double',
      'border-width': 7,
      color: colors.bad,
    },
    'node.program-down': { 'border-color': colors.warn },
    'node.off, node.paused': { 'border-color': colors.bad, 'border-style': 'dashed', color: colors.muted },
    'node.destination': {
      'background-color': colors.destination,
      'border-color': colors.destination,
      color: colors.card,
      'font-weight': 'bold',
    },
    edge: {
      ...text,
      ...line(colors.wire),
      width: 2 * scale,
      'curve-style': 'bezier',
      'control-point-step-size': 50,
      'arrow-scale': 1.25 / Math.sqrt(scale),
      'font-size': FONT_SIZE - 1,
      'text-events': 'yes',
      'text-background-opacity': 1,
      color: colors.muted,
      'overlay-opacity': 0,
    },
    'edge[?isNamed], edge.selected': { label: 'data(text)' },
    'edge.forward, edge.backward': { ...line(colors.route), width: 3 * scale, 'z-index': 2 },
    'edge.forward': { 'target-arrow-shape': 'triangle' },
    'edge.backward': { 'source-arrow-shape': 'triangle' },
    'edge.destination': {
      ...line(colors.destination),
      color: colors.destination,
      width: 6 * scale,
      'font-weight': 'bold',
    },
    'edge.looping': { ...line(colors.bad), width: 4 * scale },
    'edge.believed-down': { ...line(colors.warn), 'line-style': 'dashed', 'line-dash-pattern': [7, 5] },
    'edge.impaired': faultStyle(colors.degraded, 'impaired'),
    'edge.ceased': faultStyle(colors.bad, 'ceased'),
    'edge.cut': faultStyle(colors.bad, 'cut'),
    'edge.path': { 'underlay-color': colors.path, 'underlay-opacity': 0.45, 'underlay-padding': 8 * scale },
    'edge.selected': {
      'overlay-color': colors.text,
      'overlay-opacity': 0.13,
      'overlay-padding': 8 * scale,
      'font-size': FONT_SIZE * scale,
    },
    'node.selected': {
      'outline-color': colors.text,
      'outline-opacity': 0.3,
      'outline-width': 6 * scale,
      'font-size': FONT_SIZE * scale,
      'z-index': 5,
      'font-weight': 'bold',
    },
    'node.datagram': {
      width: 20 * scale,
      height: 20 * scale,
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
