import type { VNode } from 'preact';
import { nowIn, readMoment } from '../../data/clock.js';
import { Calendar } from '../../ui/calendar.js';
import { Button } from '../../ui/controls.js';
import type { GridColumn } from '../columns.js';

interface MomentPickerProps {
  readonly column: GridColumn;
  readonly text: string;
  /** `isDone` is false while the time of day is being typed. */
  readonly onText: (text: string, isDone: boolean) => void;
}

/** Rewrites the text of a date or a date-time. Another day keeps the time, with its fraction. */
export function MomentPicker({ column, text, onText }: MomentPickerProps): VNode {
  const { kind, timezone } = column;
  const today = nowIn(timezone).slice(0, 10);
  const { day, time = '00:00:00', fraction = '' } = readMoment(text.trim()) ?? {};
  const hasTime = kind === 'datetime';
  return (
    <>
      <Calendar
        chosen={day}
        today={today}
        onChoose={(next) => onText(hasTime ? `${next} ${time}${fraction}` : next, true)}
      />
      <div class="time-of-day">
        {hasTime && (
          <input
            type="time"
            step={1}
            aria-label="Time"
            defaultValue={time}
            ref={(input) => {
              // Setting the value while it is typed would clear the parts that are there already.
              if (input && input !== document.activeElement) input.value = time;
            }}
            onInput={({ currentTarget: { value } }) =>
              value && onText(`${day ?? today} ${value.padEnd(8, ':00')}${fraction}`, false)
            }
          />
        )}
        <span class="spacer" />
        <Button look="quiet" onClick={() => onText(hasTime ? nowIn(timezone) : today, true)}>
          {hasTime ? 'Now' : 'Today'}
        </Button>
      </div>
    </>
  );
}
