import { Check, Search } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';

export interface Option {
  readonly id: string;
  readonly label: string;
  readonly detail?: string;
  readonly current?: boolean;
  /** Puts the option into effect. */
  readonly choose: () => void;
}

interface PickerProps {
  readonly label: string;
  readonly placeholder: string;
  readonly text: string;
  readonly options: readonly Option[];
  /** The options are still those of an earlier text. Enter and Tab wait for the right ones. */
  readonly stale?: boolean;
  readonly onText: (text: string) => void;
  /** Called after a choice, or when the user goes on without one. `step` is 1 for Tab, and -1 for Shift+Tab. */
  readonly onDone: (step: number) => void;
  /** Called when the last option comes into reach. */
  readonly onEnd?: () => void;
  /** Shown below the options. */
  readonly children?: ComponentChildren;
}

const MOVES: Partial<Record<string, number>> = { ArrowDown: 1, ArrowUp: -1, PageDown: 8, PageUp: -8 };
const NEAR_END_PX = 40;

/** A text box above a list. The focus stays in the box, whose arrow keys move through the list. */
export function Picker(props: PickerProps): VNode {
  const { label, placeholder, text, options, stale, onText, onDone, onEnd, children } = props;
  const listId = useId();
  const [box, list] = [useRef<HTMLInputElement>(null), useRef<HTMLUListElement>(null)];
  const [movedTo, setMovedTo] = useState<string>();
  const [awaitedStep, setAwaitedStep] = useState<number>();
  const moved = options.findIndex(({ id }) => id === movedTo);
  const index = moved >= 0 ? moved : text.trim() ? 0 : options.findIndex(({ current }) => current);

  function finish(step: number): void {
    setAwaitedStep(stale && text.trim() ? step : undefined);
    if (stale && text.trim()) return;
    const option = options[index];
    if (!option && text.trim()) return;
    if (moved >= 0 || text.trim()) option?.choose();
    onDone(step);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.isComposing) return;
    const move = MOVES[event.key];
    if (move) {
      const next = Math.max(0, Math.min(index + move, options.length - 1));
      setMovedTo(options[next]?.id);
      if (next === options.length - 1) onEnd?.();
    } else if (event.key === 'Enter') finish(0);
    else if (event.key === 'Tab') finish(event.shiftKey ? -1 : 1);
    else return;
    event.preventDefault();
  }

  useLayoutEffect(() => box.current?.setSelectionRange(text.length, text.length), []);
  useLayoutEffect(() => {
    if (awaitedStep !== undefined && !stale) finish(awaitedStep);
  });
  useLayoutEffect(() => {
    list.current?.children[index]?.scrollIntoView({ block: 'nearest' });
  }, [index]);

  return (
    <div class="picker">
      <label>
        <Search />
        <input
          ref={box}
          role="combobox"
          aria-label={label}
          aria-expanded
          aria-controls={listId}
          aria-activedescendant={options[index] && `${listId}-${index}`}
          placeholder={placeholder}
          autocomplete="off"
          spellcheck={false}
          value={text}
          onInput={(event) => {
            setMovedTo(undefined);
            setAwaitedStep(undefined);
            onText(event.currentTarget.value);
          }}
          onKeyDown={onKeyDown}
        />
      </label>
      <ul
        ref={list}
        id={listId}
        role="listbox"
        aria-busy={stale}
        tabIndex={-1}
        onMouseDown={(event) => event.preventDefault()}
        onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) =>
          scrollHeight - scrollTop - clientHeight < NEAR_END_PX && onEnd?.()
        }
      >
        {options.map((option, place) => (
          <li
            key={option.id}
            id={`${listId}-${place}`}
            role="option"
            aria-selected={place === index}
            onClick={() => {
              option.choose();
              onDone(0);
            }}
          >
            <span class="label">{option.label}</span>
            {option.current && <Check aria-label="Chosen" />}
            {option.detail && <span class="muted">{option.detail}</span>}
          </li>
        ))}
      </ul>
      {children}
    </div>
  );
}
