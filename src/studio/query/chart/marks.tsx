// The parts of a chart's SVG. Their colours come from classes, so that they follow the theme.
import type { VNode } from 'preact';
import { type Drawing, LABEL_GAP, type Layout } from './layout.js';
import { numberOf } from './series.js';

interface MarkProps {
  readonly drawing: Drawing;
  readonly layout: Layout;
}

const THICKEST_BAR = 56;
/** With less room than this for each group, dots would hide the line. */
const ROOM_FOR_DOTS = 12;

/** A rectangle's attributes, from its ends on the groups' axis and on the values' axis. */
export function boxOf(
  { isSideways }: Layout,
  [start, end]: readonly [number, number],
  one: number,
  other: number,
): object {
  const [from, length] = [Math.min(one, other), Math.abs(one - other)];
  return isSideways
    ? { x: from, y: start, width: length, height: end - start }
    : { x: start, y: from, width: end - start, height: length };
}

export function ValueLabels({ layout }: Pick<MarkProps, 'layout'>): VNode {
  const { isSideways, span, valueLabels } = layout;
  return (
    <g class="value-labels" text-anchor={isSideways ? 'middle' : 'end'}>
      {valueLabels.map(({ at, label }) => (
        <text key={label} x={isSideways ? at : span[0] - LABEL_GAP} y={isSideways ? 12 : at}>
          {label}
        </text>
      ))}
    </g>
  );
}

export function Axes({ layout }: Pick<MarkProps, 'layout'>): VNode {
  const { isSideways, span, valueLabels, groupLabels } = layout;
  const foot = valueLabels[0]?.at ?? 0;
  return (
    <>
      {valueLabels.map(({ at, label }) => (
        <rect key={label} class={label === '0' ? 'rule zero' : 'rule'} {...boxOf(layout, span, at, at + 1)} />
      ))}
      <g class="group-labels" text-anchor={isSideways ? 'end' : 'middle'}>
        {groupLabels.map(({ at, label }) => (
          <text key={at} x={isSideways ? foot - LABEL_GAP : at} y={isSideways ? at : foot + 2 * LABEL_GAP}>
            {label}
          </text>
        ))}
      </g>
    </>
  );
}

export function Bars({ drawing: { series }, layout }: MarkProps): VNode {
  const { places, band, placeOf } = layout;
  const pitch = Math.min((band * 0.76) / series.length, THICKEST_BAR);
  const thickness = Math.max(pitch > 5 ? pitch - 1 : pitch, 1);
  const zero = placeOf(0);
  return (
    <>
      {series.map(({ id, colour, values }, turn) => (
        <g key={id} class={`bars colour-${colour}`}>
          {places.map((place, index) => {
            const value = numberOf(values.get(index));
            if (value === undefined) return undefined;
            const start = place + (turn - series.length / 2) * pitch;
            // Even zero gets a pixel, which tells it from null.
            const towards = Math.sign(placeOf(value < 0 ? -Infinity : Infinity));
            const tip = zero + towards * Math.max(Math.abs(placeOf(value) - zero), 1);
            return <rect key={index} {...boxOf(layout, [start, start + thickness], zero, tip)} />;
          })}
        </g>
      ))}
    </>
  );
}

/** A line breaks where a value is missing, and does not lead to the group without a date. */
export function Lines({ drawing: { groups, series }, layout: { places, band, placeOf } }: MarkProps): VNode {
  const isOffAxis = (index: number): boolean => groups[0]?.time !== undefined && groups[index]?.time === undefined;
  return (
    <>
      {series.map(({ id, colour, values }) => {
        const isOnLine = (index: number): boolean =>
          index < groups.length && !isOffAxis(index) && numberOf(values.get(index)) !== undefined;
        const points = places.flatMap((x, index) => {
          const value = numberOf(values.get(index));
          if (value === undefined) return [];
          const [continues, goesOn] = [index - 1, index + 1].map((next) => isOnLine(index) && isOnLine(next));
          return { x, y: placeOf(value), continues, isAlone: !continues && !goesOn };
        });
        return (
          <g key={id} class={`lines colour-${colour}`}>
            <path
              d={points
                .map(({ x, y, continues }) => `${continues ? 'L' : 'M'}${x.toFixed(1)} ${y.toFixed(1)}`)
                .join('')}
            />
            {points.map(({ x, y, isAlone }, index) =>
              band >= ROOM_FOR_DOTS || isAlone ? (
                <circle key={index} cx={x} cy={y} r={band >= ROOM_FOR_DOTS ? 3 : 2} />
              ) : undefined,
            )}
          </g>
        );
      })}
    </>
  );
}
