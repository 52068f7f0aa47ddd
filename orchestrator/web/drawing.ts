// The map's canvas.
import cytoscape from 'cytoscape';
import type { Hop } from '../recording/model';
import { edgeId, graphOf, isLink, netId, nodeId, type Graph } from './graph';
import { layOut } from './layout';
import { badgeImage, mapStyle } from './map-style';
import type { Overlay } from './overlay';
import { idOf, selectionOf, type Selection, type Tables } from './tables';
import type { Palette } from './theme';
import { FONT_SIZE, textWidth, type Spot } from './tidy';

const MARGIN = 24;
const LARGEST_FIT = 1.7;
/** With more links than this, their names would hide the picture. */
const MAX_NAMED_LINKS = 40;
/** A thin line is hard to hit: a click so many pixels from it still counts. */
const REACH = 14;
/** From further away than this, lines would fade out. */
const PLAIN_ZOOM = 0.7;
const MAX_BOOST = 5;
const HOP_MS = 450;
const MAX_JOURNEY_MS = 9000;

export class Drawing {
  private readonly cy: cytoscape.Core;
  private readonly graph: Graph;
  private readonly resizing: ResizeObserver;
  /** Until the user pans or zooms, the picture keeps filling its frame. */
  private isFitted = true;
  private chosen: Selection | undefined;
  private palette: Palette | undefined;
  private boost = 1;

  constructor(
    container: HTMLElement,
    private readonly tables: Tables,
    onChoose: (selection: Selection | undefined) => void,
  ) {
    const { vertices, edges } = (this.graph = graphOf(tables.picture));
    const isStatic = (id: string): boolean =>
      tables.nodes.get(selectionOf(id)?.name ?? '')?.protocol === 'static';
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
      onChoose(hit && selectionOf(hit.id()));
    });
    this.cy.on('mouseover mouseout', '*', ({ type }) =>
      container.classList.toggle('over', type === 'mouseover'),
    );
    this.cy.on('dragpan scrollzoom pinchzoom', () => (this.isFitted = false));
    this.cy.on('zoom', () => {
      // In whole numbers, as each change styles everything anew.
      const boost = Math.min(MAX_BOOST, Math.max(1, Math.round(PLAIN_ZOOM / this.cy.zoom())));
      if (boost === this.boost || this.palette === undefined) return;
      this.boost = boost;
      this.setPalette(this.palette);
    });
    this.resizing = new ResizeObserver(() => {
      this.cy.resize();
      if (this.isFitted) this.fit();
    });
    this.resizing.observe(container);
  }

  destroy(): void {
    this.resizing.disconnect();
    this.cy.destroy();
  }

  setPalette(palette: Palette): void {
    this.palette = palette;
    this.cy.style(mapStyle(palette, this.boost));
  }

  arrange(usesPositions: boolean): void {
    const spots = layOut(this.graph, usesPositions);
    const links = this.cy.edges().filter((edge) => edge.data('text') !== '');
    this.cy.batch(() => {
      for (const [id, { x, y, side }] of spots) this.cy.getElementById(id).position({ x, y }).data({ side });
    });
    const boxes = this.cy.nodes().map((node) => node.boundingBox());
    links.forEach((link) => {
      const { x, y } = link.midpoint();
      const text = link.data('text') as string;
      const { members = [] } = this.tables.nets.get(link.data('net') as string) ?? {};
      const [across, down] = [textWidth(text) / 2, FONT_SIZE / 2];
      const fits = boxes.every(
        ({ x1, x2, y1, y2 }) => x + across < x1 || x - across > x2 || y + down < y1 || y - down > y2,
      );
      // A name that is the two ends' says nothing new.
      const isObvious = text === members.join('_') || text.endsWith('…');
      link.data('isNamed', links.length <= MAX_NAMED_LINKS && fits && !isObvious);
    });
    this.fit();
  }

  fit(): void {
    const { cy } = this;
    cy.fit(undefined, MARGIN);
    if (cy.zoom() > LARGEST_FIT) cy.zoom(LARGEST_FIT).center();
    this.isFitted = true;
  }

  zoom(factor: number): void {
    const { cy } = this;
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
    this.isFitted = false;
    this.reveal();
  }

  show(
    { classes, badges }: Overlay,
    palette: Palette,
    chosen: Selection | undefined,
    hops: readonly Hop[],
  ): void {
    const path = new Set(
      hops.flatMap(({ from, to, net: name }) => {
        const net = this.tables.nets.get(name);
        return net ? [edgeId(net, from), edgeId(net, to)] : [];
      }),
    );
    const chosenId = chosen && idOf(chosen);
    this.cy.batch(() =>
      this.cy.elements('[net], [shape]').forEach((element) => {
        const id = element.id();
        const names = [...(classes.get(id) ?? []), path.has(id) && 'path', id === chosenId && 'chosen'];
        const wanted = names.filter(Boolean).join(' ');
        if (wanted !== element.classes().join(' ')) element.classes(wanted);
        const badge = badges.get(id);
        const color = classes.get(id)?.has('routed')
          ? palette.text
          : badge === '∞'
            ? palette.warn
            : palette.bad;
        const image = badge ? badgeImage(badge, color) : 'none';
        if (element.isNode() && image !== element.data('image')) element.data('image', image);
      }),
    );
    const isNew = chosenId !== (this.chosen && idOf(this.chosen));
    this.chosen = chosen;
    if (isNew) this.reveal();
  }

  /** Moves a dot along the hops. Gives a function that ends it. */
  animate(hops: readonly Hop[]): () => void {
    const [first] = hops;
    if (first === undefined || matchMedia('(prefers-reduced-motion: reduce)').matches) return () => {};
    const at = (id: string): Spot => ({ ...this.cy.getElementById(id).position() });
    const dot = this.cy.add({ data: { text: '' }, classes: 'datagram', position: at(nodeId(first.from)) });
    const hopMs = Math.min(HOP_MS, MAX_JOURNEY_MS / hops.length);
    const moves = hops.flatMap(({ to, net: name, leg }) => {
      const net = this.tables.nets.get(name);
      const stops = net && !isLink(net) ? [netId(name), nodeId(to)] : [nodeId(to)];
      return stops.map((stop) => ({ stop, leg, duration: hopMs / stops.length }));
    });
    // One by one: an animation that is queued starts from where the dot was when it was queued.
    const complete = (): void => {
      const move = moves.shift();
      if (move === undefined) return void dot.remove();
      dot.data('text', move.leg).animate({ position: at(move.stop) }, { duration: move.duration, complete });
    };
    complete();
    return () => void dot.stop(true).remove();
  }

  /** The nearest node or net that way from the chosen one, or from the middle. */
  next(way: Spot): Selection | undefined {
    const { x1, y1, w, h } = this.cy.extent();
    const from = this.chosen
      ? spotOf(this.cy.getElementById(idOf(this.chosen)))
      : { x: x1 + w / 2, y: y1 + h / 2 };
    let best: { id: string; cost: number } | undefined;
    this.cy.elements('[shape], edge[text != ""]').forEach((element) => {
      const { x, y } = spotOf(element);
      const ahead = (x - from.x) * way.x + (y - from.y) * way.y;
      const cost = Math.abs(ahead) + 2 * Math.abs((x - from.x) * way.y - (y - from.y) * way.x);
      if ((ahead > 0.5 || !this.chosen) && cost < (best?.cost ?? Infinity)) best = { id: element.id(), cost };
    });
    return best ? selectionOf(best.id) : this.chosen;
  }

  private reveal(): void {
    if (this.chosen === undefined) return;
    const element = this.cy.getElementById(idOf(this.chosen));
    const [{ x, y }, { x1, x2, y1, y2 }] = [spotOf(element), this.cy.extent()];
    if (x < x1 || x > x2 || y < y1 || y > y2) this.cy.center(element);
  }

  private edgeNear({ x, y }: Spot): cytoscape.EdgeSingular | undefined {
    const gapTo = (edge: cytoscape.EdgeSingular): number => {
      const [a, b] = [edge.source().position(), edge.target().position()];
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      const along = Math.max(0, Math.min(1, ((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy)));
      return Math.hypot(a.x + along * dx - x, a.y + along * dy - y);
    };
    const { value, ele } = this.cy.edges().min(gapTo);
    return value * this.cy.zoom() < REACH ? ele : undefined;
  }
}

const spotOf = (element: cytoscape.SingularElementArgument): Spot =>
  element.isEdge() ? element.midpoint() : element.position();
