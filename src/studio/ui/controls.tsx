import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';

interface ButtonProps {
  readonly icon?: LucideIcon;
  /** Names a button that shows only its icon, or explains one that has text. */
  readonly title?: string;
  readonly look?: 'primary' | 'danger' | 'quiet';
  readonly disabled?: boolean;
  readonly submits?: boolean;
  readonly tabIndex?: number;
  readonly onClick?: (button: HTMLElement) => unknown;
  readonly children?: ComponentChildren;
}

export function Button(props: ButtonProps): VNode {
  const { icon: Icon, title, look, disabled, submits, tabIndex, onClick, children } = props;
  return (
    <button
      type={submits ? 'submit' : 'button'}
      class={classes('button', look, !children && 'icon-only')}
      title={title}
      aria-label={children ? undefined : title}
      disabled={disabled}
      tabIndex={tabIndex}
      onClick={(event) => void onClick?.(event.currentTarget)}
    >
      {Icon && <Icon />}
      {children}
    </button>
  );
}

interface ToggleProps {
  readonly label: string;
  readonly on: boolean;
  readonly title?: string;
  readonly disabled?: boolean;
  readonly onChange: (on: boolean) => void;
}

export function Switch({ label, on, title, disabled, onChange }: ToggleProps): VNode {
  return (
    <label class="switch" title={title}>
      <input
        type="checkbox"
        role="switch"
        checked={on}
        disabled={disabled}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      {label}
    </label>
  );
}

export function Checkbox({
  label,
  on,
  mixed,
  tabIndex,
  onChange,
}: ToggleProps & { mixed?: boolean; tabIndex?: number }): VNode {
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={on}
      indeterminate={mixed ?? false}
      tabIndex={tabIndex}
      onChange={(event) => onChange(event.currentTarget.checked)}
    />
  );
}

interface SegmentsProps<Name> {
  readonly names: readonly Name[];
  readonly chosen: Name;
  readonly onChoose: (name: Name) => void;
}

export function Segments<Name extends string>({ names, chosen, onChoose }: SegmentsProps<Name>): VNode {
  return (
    <div class="segments" role="group">
      {names.map((name) => (
        <button key={name} type="button" aria-pressed={name === chosen} onClick={() => onChoose(name)}>
          {name}
        </button>
      ))}
    </div>
  );
}

export const classes = (...names: (string | false | undefined)[]): string => names.filter(Boolean).join(' ');

export function toggled<T>(set: ReadonlySet<T>, item: T, on: boolean): Set<T> {
  return new Set(on ? [...set, item] : [...set].filter((other) => other !== item));
}
