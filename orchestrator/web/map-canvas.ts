// Draws the map on a canvas with Cytoscape, and handles clicks, zooming and keyboard navigation.
import cytoscape from 'cytoscape';
import type { Hop } from '../recording/model';
import { FONT_SIZE, textWidth, type Position } from './declutter';
import { edgeId, graphOf, isLink, netId, nodeId, type Graph } from './graph';
import { layOut } from './layout';
import { badgeImage, mapStyle } from './map-style';
import { idOf, selectionOf, type NetworkState, type Selection } from './network-state';
import type { Overlay } from './overlay';
import type { Palette } from './theme';

const MARGIN = 24;
/** A small topology is not enlarged beyond this zoom level to fill the frame. */
const MAX_FIT_ZOOM = 1.7;
/** With more links than this, the links get no labels, because the labels would hide the map. */
const MAX_NAMED_LINKS = 40;
/** A thin line is hard to hit, so a click within this many pixels selects it. */
const EDGE_CLICK_PIXELS = 14;
/** Below this zoom level, lines would be too thin to see, so they are drawn wider, by up to `MAX_LINE_SCALE` times. */
const THIN_LINE_ZOOM = 0.7;
const MAX_LINE_SCALE = 5;
/** The animation of a ping takes this long for each hop, unless it would then exceed `MAX_ANIMATION_MS`. */
const HOP_MS = 450;
const MAX_ANIMATION_MS = 9000;

export class MapCanvas {
  private readonly cy: cytoscape.Core;
  private readonly graph: Graph;
  private readonly resizeObserver: ResizeObserver;
  /** True until the user pans or zooms. While it is true, the map is fitted to its frame after each resize. */
  private isFitted = true;
  private selected: Selection | undefined;
  private palette: Palette | undefined;
  private lineScale = 1;

  constructor(
    container: HTMLElement,
    private readonly network: NetworkState,
    onSelect: (selection: Selection | undefined) => void,
  ) {
    const { vertices, edges } = (this.graph = graphOf(network.topology));
    const isStatic = (id: string): boolean =>
      network.nodes.get(selectionOf(id)?.name ?? '')?.protocol === 'static';
    this.cy = cytoscape({
      container,
      layout: { name: 'preset' },
      autounselectify: true,
      boxSelectionEnabled: false,
      minZoom: 0.02,
      maxZoom: 4,
      elements: [
        ...vertices.map(({ id, shape, text }) => ({
          data: {
            id,
            shape,
            text,
            width: textWidth(text) + 14,
            isStatic: shape === 'gateway' && isStatic(id),
          },
        })),
        ...edges.map((edge) => ({ data: { ...edge } })),
      ],
    });
    this.cy.on('tap', ({ target, position }) => {
      const hit = target === this.cy ? this.edgeNear(position) : (target as cytoscape.Singular);
      onSelect(hit && selectionOf(hit.id()));
    });
    this.cy.on('mouseover mouseout', '*', ({ type }) =>
      container.classList.toggle('over', type === 'mouseover'),
    );
    this.cy.on('dragpan scrollzoom pinchzoom', () => (this.isFitted = false));
    this.cy.on('zoom', () => {
      // The factor is a whole number so that it seldom changes. Each change restyles every element.
      const lineScale = Math.min(MAX_LINE_SCALE, Math.max(1, Math.round(THIN_LINE_ZOOM / this.cy.zoom())));
      if (lineScale === this.lineScale || this.palette === undefined) return;
      this.lineScale = lineScale;
      this.setPalette(this.palette);
    });
    this.resizeObserver = new ResizeObserver(() => {
      this.cy.resize();
      if (this.isFitted) this.fit();
    });
    this.resizeObserver.observe(container);
  }

  destroy(): void {
    this.resizeObserver.disconnect();
    this.cy.destroy();
  }

  setPalette(palette: Palette): void {
    this.palette = palette;
    this.cy.style(mapStyle(palette, this.lineScale));
  }

  arrange(usesPositions: boolean): void {
    const positions = layOut(this.graph, usesPositions);
    const links = this.cy.edges().filter((edge) => edge.data('text') !== '');
    this.cy.batch(() => {
      for (const [id, { x, y, side }] of positions)
        this.cy.getElementById(id).position({ x, y }).data({ side });
    });
    const boxes = this.cy.nodes().map((node) => node.boundingBox());
    links.forEach((link) => {
      const { x, y } = link.midpoint();
      const text = link.data('text') as string;
      const { members = [] } = this.network.nets.get(link.data('net') as string) ?? {};
      const [halfWidth, halfHeight] = [textWidth(text) / 2, FONT_SIZE / 2];
      const fits = boxes.every(
        ({ x1, x2, y1, y2 }) =>
          x + halfWidth < x1 || x - halfWidth > x2 || y + halfHeight < y1 || y - halfHeight > y2,
      );
      // A label is not useful if it only joins the names of the link's two ends, or if it was truncated.
      const isUseless = text === members.join('_') || text.endsWith('…');
      link.data('isNamed', links.length <= MAX_NAMED_LINKS && fits && !isUseless);
    });
    this.fit();
  }

  fit(): void {
    const { cy } = this;
    cy.fit(undefined, MARGIN);
    if (cy.zoom() > MAX_FIT_ZOOM) cy.zoom(MAX_FIT_ZOOM).center();
    this.isFitted = true;
  }

  zoom(factor: number): void {
    const { cy } = this;
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
    this.isFitted = false;
    this.scrollToSelection();
  }

  show(
    { classes, badges }: Overlay,
    palette: Palette,
    selected: Selection | undefined,
    hops: readonly Hop[],
  ): void {
    const path = new Set(
      hops.flatMap(({ from, to, net: name }) => {
        const net = this.network.nets.get(name);
        return net ? [edgeId(net, from), edgeId(net, to)] : [];
      }),
    );
    const selectedId = selected && idOf(selected);
    this.cy.batch(() =>
      this.cy.elements('[net], [shape]').forEach((element) => {
        const id = element.id();
        const names = [...(classes.get(id) ?? []), path.has(id) && 'path', id === selectedId && 'selected'];
        const wanted = names.filter(Boolean).join(' ');
        if (wanted !== element.classes().join(' ')) element.classes(wanted);
        const badge = badges.get(id);
        const color = classes.get(id)?.has('routed')
          ? palette.text
          : badge === '∞' || classes.get(id)?.has('program-down')
            ? palette.warn
            : palette.bad;
        const image = badge ? badgeImage(badge, color) : 'none';
        if (element.isNode() && image !== element.data('image')) element.data('image', image);
      }),
    );
    const isNew = selectedId !== (this.selected && idOf(this.selected));
    this.selected = selected;
    if (isNew) this.scrollToSelection();
  }

  /** Moves a dot along the hops. Returns a function that stops the animation. */
  animate(hops: readonly Hop[]): () => void {
    const [first] = hops;
    if (first === undefined || matchMedia('(prefers-reduced-motion: reduce)').matches) return () => {};
    const vertexPosition = (id: string): Position => ({ ...this.cy.getElementById(id).position() });
    const dot = this.cy.add({
      data: { text: '' },
      classes: 'datagram',
      position: vertexPosition(nodeId(first.from)),
    });
    const hopMs = Math.min(HOP_MS, MAX_ANIMATION_MS / hops.length);
    const moves = hops.flatMap(({ to, net: name, leg }) => {
      const net = this.network.nets.get(name);
      const stops = net && !isLink(net) ? [netId(name), nodeId(to)] : [nodeId(to)];
      return stops.map((stop) => ({ stop, leg, duration: hopMs / stops.length }));
    });
    // Each move starts when the previous one has ended. Cytoscape's own queue would start every move from the dot's
    // first position.
    const complete = (): void => {
      const move = moves.shift();
      if (move === undefined) return void dot.remove();
      dot
        .data('text', move.leg)
        .animate({ position: vertexPosition(move.stop) }, { duration: move.duration, complete });
    };
    complete();
    return () => void dot.stop(true).remove();
  }

  /**
   * The nearest node or net in that direction from the selected one. With no selection, the nearest to the middle
   * of the map.
   */
  nearestInDirection(direction: Position): Selection | undefined {
    const { x1, y1, w, h } = this.cy.extent();
    const from = this.selected
      ? centerOf(this.cy.getElementById(idOf(this.selected)))
      : { x: x1 + w / 2, y: y1 + h / 2 };
    let best: { id: string; cost: number } | undefined;
    this.cy.elements('[shape], edge[text != ""]').forEach((element) => {
      const { x, y } = centerOf(element);
      const ahead = (x - from.x) * direction.x + (y - from.y) * direction.y;
      const cost = Math.abs(ahead) + 2 * Math.abs((x - from.x) * direction.y - (y - from.y) * direction.x);
      if ((ahead > 0.5 || !this.selected) && cost < (best?.cost ?? Infinity))
        best = { id: element.id(), cost };
    });
    return best ? selectionOf(best.id) : this.selected;
  }

  /** Centers the selected element if it is outside the frame. */
  private scrollToSelection(): void {
    if (this.selected === undefined) return;
    const element = this.cy.getElementById(idOf(this.selected));
    const [{ x, y }, { x1, x2, y1, y2 }] = [centerOf(element), this.cy.extent()];
    if (x < x1 || x > x2 || y < y1 || y > y2) this.cy.center(element);
  }

  private edgeNear({ x, y }: Position): cytoscape.EdgeSingular | undefined {
    const distanceTo = (edge: cytoscape.EdgeSingular): number => {
      const [a, b] = [edge.source().position(), edge.target().position()];
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      const along = Math.max(0, Math.min(1, ((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy)));
      return Math.hypot(a.x + along * dx - x, a.y + along * dy - y);
    };
    const { value, ele } = this.cy.edges().min(distanceTo);
    return value * this.cy.zoom() < EDGE_CLICK_PIXELS ? ele : undefined;
  }
}

const centerOf = (element: cytoscape.SingularElementArgument): Position =>
  element.isEdge() ? element.midpoint() : element.position();
