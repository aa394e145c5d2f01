import type { Point } from '@dagrejs/dagre';
import { oneLine } from '../source-text.js';
import { type Box, FONT_SIZE, HEAD_HEIGHT, PADDING, rowMiddle, typeText } from './boxes.js';
import { type Attribute, type EntityGraph, titleOf } from './entities.js';
import { layOut, type Route } from './layout.js';

const FONTS = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
const COLORS = { paper: '#ffffff', ink: '#1f2937', faint: '#5b6577', line: '#64748b', head: '#24405f', key: '#9a4a08' };
/** From the middle of a line of text down to its baseline. Not every viewer knows `dominant-baseline`. */
const BASELINE = FONT_SIZE * 0.35;

type Attributes = Record<string, string | number | undefined>;

/** A picture that stands alone: no script, no style sheet and no link. */
export function renderSvg(graph: EntityGraph): string {
  const { boxes, routes, width, height } = layOut(graph);
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}` };
  const body = [
    title('Entity-relationship diagram'),
    element('rect', { width, height, fill: COLORS.paper }),
    group({ fill: 'none', stroke: COLORS.line, 'stroke-width': 1.3 }, routes.map(drawRoute)),
    ...boxes.map(drawBox),
  ];
  const svg = element('svg', { ...root, 'font-family': FONTS, 'font-size': FONT_SIZE }, `\n${body.join('\n')}\n`);
  return `${svg}\n`;
}

function drawBox(box: Box): string {
  const { x, y, width, height, entity, subtitle } = box;
  const middle = y + HEAD_HEIGHT / 2;
  return group({ class: 'entity' }, [
    element('rect', { x, y, width, height, rx: 3, fill: '#f8fafc', stroke: COLORS.head }),
    element('rect', { x, y, width, height: HEAD_HEIGHT, rx: 3, fill: COLORS.head }),
    text(titleOf(entity), x + PADDING, middle, { fill: COLORS.paper, 'font-weight': 'bold' }),
    text(subtitle, x + width - PADDING, middle, { fill: '#c5d5e8', 'text-anchor': 'end' }),
    ...entity.attributes.map((attribute) => drawRow(box, attribute)),
  ]);
}

function drawRow(box: Box, attribute: Attribute): string {
  const { name, keys, comment } = attribute;
  const y = rowMiddle(box, name);
  const parts = [
    comment ? title(comment) : '',
    text(keys.join(' '), box.x + PADDING, y, { fill: COLORS.key }),
    text(name, box.x + box.nameOffset, y, {
      fill: COLORS.ink,
      'font-weight': keys.includes('PK') ? 'bold' : undefined,
    }),
    text(typeText(attribute), box.x + box.width - PADDING, y, { fill: COLORS.faint, 'text-anchor': 'end' }),
  ];
  return element('g', {}, parts.join(''));
}

function drawRoute({ relationship, runs }: Route): string {
  const { child, parent, label, unique } = relationship;
  const path = runs.map(([from, to], at) => {
    const previous = runs[at - 1];
    return `${previous ? curve(previous, [from, to]) : `M${point(from)}`} L${point(to)}`;
  });
  const [last, first] = [runs.at(-1)!, runs[0]!];
  return group({ class: 'relationship' }, [
    title(`${child.table} to ${parent.table}: ${label}`),
    element('path', { d: path.join(' ') }),
    // Lines share the parent's end, so whether a parent is optional shows only in the child's `?`.
    symbol(first[0], first[1], 'one'),
    symbol(last[1], last[0], unique ? 'at most one' : 'any number'),
  ]);
}

/** Leaves one level run and enters the next, each in its own direction. */
function curve([before, from]: readonly [Point, Point], [to, after]: readonly [Point, Point]): string {
  const bend = Math.max(Math.abs(to.x - from.x) / 2, 20);
  const leave = { x: from.x + Math.sign(from.x - before.x) * bend, y: from.y };
  const enter = { x: to.x - Math.sign(after.x - to.x) * bend, y: to.y };
  return `C${point(leave)} ${point(enter)} ${point(to)}`;
}

/** Crow's foot notation: next to the box a foot for many or a bar for one, then a ring where there may be none. */
function symbol(edge: Point, away: Point, count: 'one' | 'at most one' | 'any number'): string {
  const x = (out: number) => edge.x + Math.sign(away.x - edge.x) * out;
  const at = (out: number, down: number) => point({ x: x(out), y: edge.y + down });
  const d = count === 'any number' ? `M${at(0, -6)} L${at(11, 0)} L${at(0, 6)}` : `M${at(8, -6)} L${at(8, 6)}`;
  const ring = element('circle', { cx: x(17), cy: edge.y, r: 4, fill: COLORS.paper });
  return element('path', { d }) + (count === 'one' ? '' : ring);
}

function text(value: string, x: number, middle: number, attributes: Attributes): string {
  return value && element('text', { x, y: middle + BASELINE, ...attributes }, escaped(value));
}

function title(value: string): string {
  return element('title', {}, escaped(value));
}

function group(attributes: Attributes, children: readonly string[]): string {
  return element('g', attributes, `\n${children.filter(Boolean).join('\n')}\n`);
}

/** No attribute holds a user's text. */
function element(name: string, attributes: Attributes, content?: string): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const list = given.map(([key, value]) => ` ${key}="${typeof value === 'number' ? rounded(value) : value}"`).join('');
  return content === undefined ? `<${name}${list}/>` : `<${name}${list}>${content}</${name}>`;
}

function escaped(value: string): string {
  return oneLine(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function point({ x, y }: Point): string {
  return `${rounded(x)},${rounded(y)}`;
}

function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}
