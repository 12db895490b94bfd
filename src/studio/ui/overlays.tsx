// Every dialog, drawer and popover is a modal <dialog>, which traps the focus, restores it, and closes on Escape.
import { X } from 'lucide-preact';
import type { ComponentChildren, TargetedKeyboardEvent, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from './controls.js';

interface OverlayProps {
  readonly label: string;
  readonly onClose: () => void;
  /** Called instead of `onClose` for a click outside the overlay. */
  readonly onClickOutside?: () => void;
  readonly children: ComponentChildren;
}

const MARGIN = 8;

function placeBy(dialog: HTMLElement, anchor: HTMLElement, covers: boolean): void {
  const { left, top, bottom } = anchor.getBoundingClientRect();
  const within = (wanted: number, room: number): string => `${Math.max(MARGIN, Math.min(wanted, room - MARGIN))}px`;
  dialog.style.left = within(left, innerWidth - dialog.offsetWidth);
  dialog.style.top = within(covers ? top : bottom + 4, innerHeight - dialog.offsetHeight);
}

function Overlay(props: OverlayProps & { kind: string; anchor?: HTMLElement; covers?: boolean }): VNode {
  const { label, kind, anchor, covers = false, onClose, onClickOutside = onClose, children } = props;
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current as HTMLDialogElement;
    dialog.showModal();
    return () => dialog.close();
  }, []);
  useLayoutEffect(() => anchor && placeBy(element.current as HTMLElement, anchor, covers));
  return (
    <dialog
      ref={element}
      class={kind}
      aria-label={label}
      onCancel={(event) => {
        event.preventDefault();
        onClose();
      }}
      // A second Escape closes a dialog whatever `onCancel` does, and a workbench may have to stay for an outcome.
      onClose={({ currentTarget }) => kind === 'workbench' && currentTarget.isConnected && currentTarget.showModal()}
      onMouseDown={(event) => {
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        onClickOutside();
      }}
    >
      <div class="overlay-body">{children}</div>
    </dialog>
  );
}

export function Popover(props: OverlayProps & { readonly anchor: HTMLElement; readonly covers?: boolean }): VNode {
  return <Overlay kind="popover" {...props} />;
}

export function Dialog({
  children,
  kind = 'modal',
  ...props
}: OverlayProps & { kind?: 'modal' | 'drawer' | 'workbench' }): VNode {
  return (
    <Overlay kind={kind} {...props}>
      <header>
        <h2>{props.label}</h2>
        <Button icon={X} look="quiet" title="Close" onClick={props.onClose} />
      </header>
      {children}
    </Overlay>
  );
}

export interface Confirmation {
  readonly question: string;
  readonly consequence: string;
  readonly verb: string;
  readonly act: () => unknown;
}

export function Confirm({ question, consequence, verb, act, onClose }: Confirmation & { onClose: () => void }): VNode {
  const agree = (): void => {
    onClose();
    act();
  };
  return (
    <Dialog label={question} onClose={onClose}>
      <p>{consequence}</p>
      <footer>
        <Button onClick={onClose}>Cancel</Button>
        <Button look="danger" onClick={agree}>
          {verb}
        </Button>
      </footer>
    </Dialog>
  );
}

export interface MenuItem {
  readonly label: string;
  readonly detail?: string;
  readonly current?: boolean;
  readonly act: () => void;
}

function moveInMenu(event: TargetedKeyboardEvent<HTMLElement>): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  event.preventDefault();
  const items = [...event.currentTarget.querySelectorAll('button')];
  const next = items.indexOf(event.target as HTMLButtonElement) + (event.key === 'ArrowDown' ? 1 : -1);
  items.at(next % items.length)?.focus();
}

export function Menu({ items }: { readonly items: readonly MenuItem[] }): VNode {
  return (
    <div class="menu" role="menu" onKeyDown={moveInMenu}>
      {items.map(({ label, detail, current, act }, index) => (
        <button key={index} type="button" role="menuitem" autofocus={current} onClick={act}>
          {label}
          {detail && <span class="muted">{detail}</span>}
        </button>
      ))}
    </div>
  );
}
