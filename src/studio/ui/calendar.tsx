import { ChevronLeft, ChevronRight, ChevronsLeft, ChevronsRight, type LucideIcon } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { addDays, addMonths, isDay, midnightOf } from '../data/clock.js';
import { Button, classes } from './controls.js';

interface CalendarProps {
  /** Days are text, as 2024-06-23. */
  readonly chosen?: string;
  readonly today: string;
  readonly onChoose: (day: string) => void;
}

const WEEKDAYS = ['Mo', 'Tu', 'We', 'Th', 'Fr', 'Sa', 'Su'];
/** Six weeks hold any month, so the calendar keeps its height. */
const DAYS_SHOWN = 42;
const MONTH = new Intl.DateTimeFormat('en', { month: 'long', year: 'numeric', timeZone: 'UTC' });
const DAY_MOVES: Partial<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 };
const MONTH_MOVES: Partial<Record<string, number>> = { PageUp: -1, PageDown: 1 };

export function Calendar({ chosen, today, onChoose }: CalendarProps): VNode {
  const [cursor, setCursor] = useState(chosen ?? today);
  const days = useRef<HTMLDivElement>(null);
  const hadFocus = days.current?.contains(document.activeElement);
  useLayoutEffect(() => setCursor(chosen ?? cursor), [chosen]);
  useLayoutEffect(() => {
    if (hadFocus) days.current?.querySelector<HTMLElement>('[tabindex="0"]')?.focus();
  }, [cursor]);

  const moveTo = (day: string): void => setCursor(isDay(day) ? day : cursor);

  function onKeyDown(event: KeyboardEvent): void {
    const [byDays, byMonths] = [DAY_MOVES[event.key], MONTH_MOVES[event.key]];
    if (byDays) moveTo(addDays(cursor, byDays));
    else if (byMonths) moveTo(addMonths(cursor, byMonths * (event.shiftKey ? 12 : 1)));
    else return;
    event.preventDefault();
  }

  const month = cursor.slice(0, 7);
  const firstShown = addDays(`${month}-01`, -((midnightOf(`${month}-01`).getUTCDay() + 6) % 7));
  const turn = (icon: LucideIcon, title: string, months: number): VNode => (
    <Button icon={icon} look="quiet" title={title} onClick={() => moveTo(addMonths(cursor, months))} />
  );
  return (
    <div class="calendar">
      <div class="months">
        {turn(ChevronsLeft, 'Previous year', -12)}
        {turn(ChevronLeft, 'Previous month', -1)}
        <strong class="spacer" aria-live="polite">
          {MONTH.format(midnightOf(cursor))}
        </strong>
        {turn(ChevronRight, 'Next month', 1)}
        {turn(ChevronsRight, 'Next year', 12)}
      </div>
      <div ref={days} class="days" onKeyDown={onKeyDown}>
        {WEEKDAYS.map((name) => (
          <span key={name}>{name}</span>
        ))}
        {Array.from({ length: DAYS_SHOWN }, (_, index) => addDays(firstShown, index)).map((day, index) =>
          isDay(day) ? (
            <button
              key={index}
              type="button"
              class={classes(!day.startsWith(month) && 'muted')}
              tabIndex={day === cursor ? 0 : -1}
              aria-label={day}
              aria-pressed={day === chosen}
              aria-current={day === today ? 'date' : undefined}
              onClick={() => onChoose(day)}
            >
              {Number(day.slice(8))}
            </button>
          ) : (
            <span key={index} />
          ),
        )}
      </div>
    </div>
  );
}
