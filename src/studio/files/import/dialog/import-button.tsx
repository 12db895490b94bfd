import { FileUp, Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Table } from '../../../data/tables.js';
import { Button } from '../../../ui/controls.js';
import { toastFailure } from '../../../ui/toasts.js';
import { useFileDrop } from '../../use-file-drop.js';
import type { Choices } from '../read-file.js';
import { stemOf } from '../rejects.js';
import { ImportDialog } from './import-dialog.js';

/** Opens the import for a file that is picked, or dropped on the page. */
export function ImportButton({ table }: { readonly table: Table }): VNode {
  const [chosen, setChosen] = useState<{ file: File; number: number }>();
  const picker = useRef<HTMLInputElement>(null);
  const isWriting = useRef(false);
  const [last, setLast] = useState<{ stem: string; choices: Choices }>({ stem: '', choices: {} });
  function take([file, other]: readonly File[]): void {
    if (other) toastFailure('Drop one file at a time.');
    if (other || !file || isWriting.current) return;
    const stem = stemOf(file.name);
    // A mended file keeps its mapping. How it is read is found anew, since it may have been saved in another way.
    const { map, by } = last.choices;
    setLast({ stem, choices: stem === last.stem ? { map, by } : {} });
    setChosen({ file, number: (chosen?.number ?? 0) + 1 });
  }
  const isOver = useFileDrop(take);
  const pick = (): void => picker.current?.click();
  return (
    <>
      <Button icon={Upload} look="quiet" title="Import a CSV, TSV or JSON Lines file" onClick={pick}>
        Import
      </Button>
      <input
        ref={picker}
        type="file"
        hidden
        onChange={({ currentTarget }) => {
          take([...(currentTarget.files ?? [])]);
          // Or the same file, once mended, could not be picked again.
          currentTarget.value = '';
        }}
      />
      {isOver && !chosen && (
        <div class="drop-target">
          <FileUp />
          <h2>Drop the file to import it into {table.name}</h2>
          <p class="muted">Nothing is written until you confirm.</p>
        </div>
      )}
      {chosen && (
        <ImportDialog
          key={chosen.number}
          table={table}
          file={chosen.file}
          choices={last.choices}
          choose={(change) => setLast(({ stem, choices }) => ({ stem, choices: { ...choices, ...change } }))}
          onPick={pick}
          onWriting={(isOn) => (isWriting.current = isOn)}
          onClose={() => setChosen(undefined)}
        />
      )}
    </>
  );
}
