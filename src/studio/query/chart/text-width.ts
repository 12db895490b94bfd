// SVG neither wraps nor cuts text, so labels are measured before they are placed.

/** As in chart.css. */
const FONT_SIZE = '11px';
/** More than any axis has room for. It bounds the time that measuring takes. */
const LONGEST_LABEL = 200;

let pen: CanvasRenderingContext2D | undefined;

export function widthOf(text: string): number {
  if (!pen) {
    pen = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;
    pen.font = `${FONT_SIZE} ${getComputedStyle(document.body).fontFamily}`;
  }
  return pen.measureText(text.slice(0, LONGEST_LABEL)).width;
}

export const widest = (texts: readonly string[]): number =>
  texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

export function cutTo(width: number, text: string): string {
  if (text.length <= LONGEST_LABEL && widthOf(text) <= width) return text;
  let start = '';
  for (const character of text.slice(0, LONGEST_LABEL)) {
    if (widthOf(`${start}${character}…`) > width) break;
    start += character;
  }
  return `${start.trimEnd()}…`;
}
