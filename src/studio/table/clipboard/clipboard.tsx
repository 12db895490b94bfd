import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { problemOf } from '../../data/api.js';
import { useSession } from '../../state/session.js';
import { toastFailure } from '../../ui/toasts.js';
import { cellAround } from '../grid/drag.js';
import { clearRange, selectedIn } from '../grid/range-edits.js';
import { readBlock, writeBlock } from './block.js';
import { paste, type Pasting } from './paste.js';
import { useQuestions } from './questions.js';

/** Safari sends no clipboard events to a page without selected text, unless these are cancelled. */
const ANNOUNCEMENTS = ['beforecopy', 'beforecut', 'beforepaste'];

/** Copies, cuts and pastes while a cell has the focus. It draws only what a paste asks or waits for. */
export function Clipboard({ sheet, linesAfter }: Pick<Pasting, 'sheet' | 'linesAfter'>): VNode | null {
  const { api } = useSession();
  const [ask, question] = useQuestions();
  const [isPasting, setPasting] = useState(false);

  function onCopy(event: ClipboardEvent): void {
    if (!cellAround(document.activeElement) || !event.clipboardData) return;
    event.preventDefault();
    const { lines, columns } = selectedIn(sheet);
    writeBlock(event.clipboardData, lines, columns);
    if (event.type === 'cut') clearRange(sheet);
  }

  async function onPaste(event: ClipboardEvent): Promise<void> {
    const focused = document.activeElement;
    // An empty table has no cell to paste into.
    const isForGrid = sheet.lines.length ? cellAround(focused) : !focused?.closest('input, textarea, dialog');
    if (!isForGrid || !event.clipboardData) return;
    event.preventDefault();
    if (isPasting) return;
    setPasting(true);
    try {
      const block = readBlock(event.clipboardData);
      if (block.length) await paste({ api, sheet, ask, linesAfter }, block);
    } catch (error) {
      toastFailure(new Error(`Nothing was pasted. ${problemOf(error).message}`));
    }
    setPasting(false);
  }

  useLayoutEffect(() => {
    const ended = new AbortController();
    const { signal } = ended;
    document.addEventListener('copy', onCopy, { signal });
    document.addEventListener('cut', onCopy, { signal });
    document.addEventListener('paste', (event) => void onPaste(event), { signal });
    for (const type of ANNOUNCEMENTS)
      document.addEventListener(type, (event) => cellAround(document.activeElement) && event.preventDefault(), {
        signal,
      });
    return () => ended.abort();
  });
  if (question || !isPasting) return question ?? null;
  return (
    <div class="bar pasting loading">
      <span class="spinner" />
      Pasting…
    </div>
  );
}
