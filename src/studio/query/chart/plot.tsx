// The picture, and the tooltip that a pointer or the arrow keys move through its groups.
import type { RefObject, TargetedKeyboardEvent, TargetedPointerEvent, VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type Drawing, layOut, type Layout, type Size } from './layout.js';
import { Axes, Bars, boxOf, Lines, ValueLabels } from './marks.js';
import { Tooltip } from './tooltip.js';

function useSize(element: RefObject<HTMLElement | null>): Size | undefined {
  const [size, setSize] = useState<Size>();
  useLayoutEffect(() => {
    const box = element.current as HTMLElement;
    const observer = new ResizeObserver(() => setSize({ width: box.clientWidth, height: box.clientHeight }));
    observer.observe(box);
    return () => observer.disconnect();
  }, []);
  return size?.width ? size : undefined;
}

function nearest(places: readonly number[], to: number): number {
  const distance = (index: number): number => Math.abs((places[index] as number) - to);
  return places.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0);
}

/** `summary` says in words what is drawn. */
export function Plot({ drawing, summary }: { readonly drawing: Drawing; readonly summary: string }): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const size = useSize(frame);
  const [pointed, point] = useState<number>();
  const layout = useMemo(() => size && layOut(drawing, size), [drawing, size]);
  // Kept as it is while the tooltip moves, since it may have thousands of elements.
  const picture = useMemo(() => {
    const Marks = drawing.form === 'Bars' ? Bars : Lines;
    return (
      layout && (
        <g>
          <Axes layout={layout} />
          {!layout.isSideways && <ValueLabels layout={layout} />}
          <Marks drawing={drawing} layout={layout} />
        </g>
      )
    );
  }, [layout]);
  const last = drawing.groups.length - 1;
  const active = pointed !== undefined && pointed <= last ? pointed : undefined;
  const middle = frame.current ? frame.current.scrollTop + frame.current.clientHeight / 2 : 0;

  function followPointer({ currentTarget, clientX, clientY }: TargetedPointerEvent<SVGSVGElement>): void {
    const { left, top } = currentTarget.getBoundingClientRect();
    if (layout) point(nearest(layout.places, layout.isSideways ? clientY - top : clientX - left));
  }

  function followKeys(event: TargetedKeyboardEvent<HTMLDivElement>): void {
    const [back, on] = [(active ?? 1) - 1, (active ?? -1) + 1];
    const moves: Record<string, number> = {
      ArrowLeft: back,
      ArrowUp: back,
      ArrowRight: on,
      ArrowDown: on,
      Home: 0,
      End: last,
    };
    const wanted = moves[event.key];
    if (event.key === 'Escape') point(undefined);
    if (wanted === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(wanted, last));
    point(index);
    if (layout?.isSideways)
      event.currentTarget.scrollTop = (layout.places[index] ?? 0) - event.currentTarget.clientHeight / 2;
  }

  function highlight({ places, band, valueLabels }: Layout, index: number): object {
    const [place, reach] = [places[index] as number, drawing.form === 'Bars' ? Math.max(band / 2, 1) : 1];
    return boxOf(
      layout as Layout,
      [place - reach, place + reach],
      valueLabels[0]?.at ?? 0,
      valueLabels.at(-1)?.at ?? 0,
    );
  }

  return (
    <div
      ref={frame}
      class="plot"
      // So that a screen reader hands the arrow keys over.
      role="application"
      aria-roledescription="chart"
      aria-label={`${summary} The arrow keys read out each group.`}
      tabIndex={0}
      onKeyDown={followKeys}
      onBlur={() => point(undefined)}
    >
      {layout?.isSideways && (
        <svg class="ruler" aria-hidden="true">
          <ValueLabels layout={layout} />
        </svg>
      )}
      {layout && (
        <div class="canvas" style={{ height: `${layout.height}px` }}>
          <svg
            aria-hidden="true"
            onPointerMove={followPointer}
            onPointerDown={followPointer}
            onPointerLeave={({ pointerType }) => pointerType === 'touch' || point(undefined)}
          >
            <g>
              {active !== undefined && (
                <rect class={`highlight of-${drawing.form.toLowerCase()}`} {...highlight(layout, active)} />
              )}
            </g>
            {picture}
          </svg>
          <div aria-live="polite" aria-atomic="true">
            {active !== undefined && <Tooltip drawing={drawing} layout={layout} index={active} middle={middle} />}
          </div>
        </div>
      )}
    </div>
  );
}
