// What a paste asks in place of guessing.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../../ui/controls.js';
import { Dialog } from '../../ui/overlays.js';

export interface Question<Answer> {
  readonly title: string;
  readonly text: string;
  readonly answers: readonly (readonly [label: string, answer: Answer])[];
}

/** Answers undefined if the user cancels. */
export type Ask = <Answer>(question: Question<Answer>) => Promise<Answer | undefined>;

/** Returns the function that asks, and the dialog to draw while it waits. */
export function useQuestions(): [Ask, VNode | undefined] {
  const [dialog, setDialog] = useState<VNode>();
  const ask: Ask = ({ title, text, answers }) =>
    new Promise((resolve) => {
      const end = (answer?: (typeof answers)[number][1]): void => {
        setDialog(undefined);
        resolve(answer);
      };
      setDialog(
        <Dialog key={title + text} label={title} onClose={() => end()}>
          <p>{text}</p>
          <footer class="cluster">
            <Button look="quiet" onClick={() => end()}>
              Cancel
            </Button>
            {answers.map(([label, answer]) => (
              <Button key={label} onClick={() => end(answer)}>
                {label}
              </Button>
            ))}
          </footer>
        </Dialog>,
      );
    });
  return [ask, dialog];
}
