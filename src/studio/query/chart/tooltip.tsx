import type { CSSProperties, VNode } from 'preact';
import { type Json, plainText } from '../../data/json.js';
import type { Drawing, Layout } from './layout.js';

const TOOLTIP_GAP = 12;
const WIDEST_TOOLTIP = 320;

/** Every digit of the answer, with commas between the thousands. */
function exactly(value: Json): string {
  if (value === null) return 'NULL';
  return plainText(value).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

interface TooltipProps {
  readonly drawing: Drawing;
  readonly layout: Layout;
  readonly index: number;
  readonly middle: number;
}

/** Beside its group, on the side that has more room. `middle` is the middle of what is scrolled into view. */
function tooltipPlace(
  { isSideways, places, band, width, height }: Layout,
  index: number,
  middle: number,
): CSSProperties {
  const place = places[index] as number;
  const px = (length: number): string => `${length}px`;
  if (isSideways) {
    const side = place < middle ? { top: px(place + band / 2) } : { bottom: px(height - place + band / 2) };
    return { ...side, right: px(TOOLTIP_GAP), maxWidth: px(Math.min(WIDEST_TOOLTIP, width - 2 * TOOLTIP_GAP)) };
  }
  const offset = Math.min(place, width - place) + Math.min(band / 2, width / 16) + TOOLTIP_GAP;
  const side = place < width / 2 ? { left: px(offset) } : { right: px(offset) };
  return { ...side, top: px(TOOLTIP_GAP), maxWidth: px(Math.min(WIDEST_TOOLTIP, width - offset)) };
}

export function Tooltip({ drawing: { groups, series }, layout, index, middle }: TooltipProps): VNode {
  return (
    <div class="tooltip" role="tooltip" style={tooltipPlace(layout, index, middle)}>
      <strong>{groups[index]?.title}</strong>
      {series.map(
        ({ id, name, colour, values }) =>
          values.has(index) && (
            <p key={id}>
              <span class={`swatch colour-${colour}`} />
              <span class="name">{name}</span> <b>{exactly(values.get(index) ?? null)}</b>
            </p>
          ),
      )}
    </div>
  );
}
