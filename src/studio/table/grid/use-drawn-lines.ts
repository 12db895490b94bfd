// A long page, or a paste of thousands of rows, is drawn only where it is in view.
import type { RefObject } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

/** In pixels, as the style sheet has it. */
export const LINE_HEIGHT = 34;
/** Up to this many lines are all drawn, so that the browser's own search finds them. */
const ALWAYS_DRAWN = 100;
const SPARE_LINES = 10;

/** The indexes of the lines to draw, in order. Those in `pinned` are drawn wherever they are. */
export function useDrawnLines(
  sheet: RefObject<HTMLElement | null>,
  count: number,
  pinned: readonly number[],
): number[] {
  const [first, setFirst] = useState(0);
  useLayoutEffect(() => {
    const element = sheet.current as HTMLElement;
    const follow = (): void =>
      setFirst(Math.max(0, Math.floor(element.scrollTop / LINE_HEIGHT / SPARE_LINES) - 1) * SPARE_LINES);
    element.addEventListener('scroll', follow, { passive: true });
    return () => element.removeEventListener('scroll', follow);
  }, []);

  if (count <= ALWAYS_DRAWN) return Array.from({ length: count }, (_, index) => index);
  const length = Math.ceil(innerHeight / LINE_HEIGHT) + 3 * SPARE_LINES;
  const near = Array.from({ length }, (_, index) => first + index);
  return [...new Set([...near, ...pinned])].filter((index) => index < count).sort((one, other) => one - other);
}
