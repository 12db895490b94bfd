import { Check, Copy } from 'lucide-preact';
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { Button } from '../ui/controls.js';

/** A block of text with a button that copies it. `name` says what it is, as in "the command". */
export function Copyable({ name, text }: { readonly name: string; readonly text: string }): VNode {
  const [copied, setCopied] = useState<string>();
  const block = useRef<HTMLPreElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(text);
    } catch {
      // A page on plain http has no clipboard, but the person can copy a selection.
      getSelection()?.selectAllChildren(block.current as HTMLElement);
    }
  }
  return (
    <div class="copyable">
      <pre ref={block} tabIndex={0}>
        {text}
      </pre>
      <Button icon={copied === text ? Check : Copy} look="quiet" title={`Copy ${name}`} onClick={copy} />
    </div>
  );
}
