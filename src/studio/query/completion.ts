import { type Completion, type CompletionSource, startCompletion } from '@codemirror/autocomplete';
import type { EditorView } from '@codemirror/view';
import { findNodeAtLocation, getLocation, type JSONPath, type Node, parseTree } from 'jsonc-parser';
import type { Description } from '../../description.js';
import { Grammar } from './grammar.js';
import type { Key, Peek, Shape, Step } from './shape.js';

/** Passes over a line's closed strings, and captures what follows an open quote. */
const OPEN_STRING = /^(?:[^"]|"(?:[^"\\]|\\.)*")*(?:"(.*))?$/;
/** The rest of the string that the cursor is in, unless the next quote more likely opens another. */
const REST_OF_STRING = /^[^",:{}[\]]*"/;

function shapeAt(root: Shape, path: JSONPath, tree: Node | undefined): Shape {
  return path.reduce((shape: Shape, step, depth) => {
    const textAt = (place: JSONPath): string | undefined => {
      const value: unknown = tree && findNodeAtLocation(tree, place)?.value;
      return typeof value === 'string' ? value : undefined;
    };
    const peek: Peek = (key) => textAt([...path.slice(0, depth + 1), key]);
    if (typeof step === 'number') {
      const before = Array.from({ length: step }, (_, index) => textAt([...path.slice(0, depth), index]));
      return shape.item?.(step, peek, before) ?? {};
    }
    const key = shape.keys?.find(({ name }) => name === step);
    return (key ? key.shape?.(peek) : shape.otherKey?.(peek, step)) ?? {};
  }, root);
}

interface Writing {
  /** For a key: what its value starts as. */
  readonly opens?: Key['opens'];
  /** The cursor stays inside the string, for the path's next step. */
  readonly leadsOn?: boolean;
}

/**
 * Writes a JSON token over the one being typed. A key gets its colon and the start of its value, unless it has them.
 */
function writing(token: string, isQuoted: boolean, { opens, leadsOn }: Writing = {}): Completion['apply'] {
  return (view: EditorView, _completion, from, to) => {
    const rest = view.state.sliceDoc(to, view.state.doc.lineAt(to).to);
    const overwritten = (isQuoted && REST_OF_STRING.exec(rest)?.[0].length) || 0;
    const addsValue = !leadsOn && opens !== undefined && !/^\s*:/.test(rest.slice(overwritten));
    const insert = addsValue ? `${token}: ${opens}` : token;
    const start = isQuoted ? from - 1 : from;
    view.dispatch({
      changes: { from: start, to: to + overwritten, insert },
      selection: { anchor: start + insert.length - (leadsOn || (addsValue && opens) ? 1 : 0) },
      userEvent: 'input.complete',
    });
    if (leadsOn || (addsValue && opens === '""')) startCompletion(view);
  };
}

export function completionFor(description: Description): CompletionSource {
  const root = new Grammar(description).document();
  return (context) => {
    const { state, pos, explicit } = context;
    const inQuotes = OPEN_STRING.exec(state.sliceDoc(state.doc.lineAt(pos).from, pos))?.[1];
    const isQuoted = inQuotes !== undefined;
    const typed = inQuotes ?? context.matchBefore(/[\p{L}_$@][\p{L}\d_$@]*/u)?.text ?? '';
    if (!isQuoted && !typed && !explicit) return null;

    const from = pos - typed.length;
    const start = isQuoted ? from - 1 : from;
    const text = state.doc.toString();
    const tree = parseTree(text);
    const { path, isAtPropertyKey } = getLocation(text.slice(0, start), start);
    const place = isAtPropertyKey ? path.slice(0, -1) : path;
    const shape = shapeAt(root, place, tree);
    const keys: Step[] = [...(shape.pathKeys?.(typed) ?? []), ...(shape.keys ?? [])];
    const steps = (shape.pathValues?.(typed) ?? []).map(({ name, detail, leadsOn }) => ({
      value: name,
      detail,
      leadsOn,
    }));
    const values = [...steps, ...(shape.values ?? []).map((value) => ({ ...value, leadsOn: false }))];

    const taken = ((tree && findNodeAtLocation(tree, place)?.children) ?? [])
      .filter(({ offset }) => offset !== start)
      .map(({ children }): unknown => children?.[0]?.value);
    const options = isAtPropertyKey
      ? keys
          .filter(({ name }) => !taken.includes(name))
          .map(({ name, detail, opens, leadsOn }) => ({
            label: name,
            detail,
            apply: writing(JSON.stringify(name), isQuoted, { opens, leadsOn }),
          }))
      : values
          .filter(({ value }) => !isQuoted || typeof value === 'string')
          .map(({ value, detail, leadsOn }) => ({
            label: String(value),
            detail,
            apply: writing(JSON.stringify(value), isQuoted, { leadsOn }),
          }));
    return { from, options };
  };
}
