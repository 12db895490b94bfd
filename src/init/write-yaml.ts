// Writes proposals as YAML, with the reason beside each. A doubtful one is a comment, which works once its "# " is gone.
import { stringify } from 'yaml';
import { isList, isObject } from '../language/json-value.js';
import type { Proposal } from './proposal.js';

/** Text in which `${NAME}` is meant as a variable. */
export class Verbatim {
  constructor(readonly text: string) {}
}

interface Branch {
  readonly branches: Map<string, Branch>;
  readonly leaves: Proposal[];
  isDoubtful: boolean;
}

function inline(value: unknown): string {
  if (value instanceof Verbatim) return value.text;
  if (typeof value === 'string') return scalar(value.split('${').join('$${'));
  if (isList(value)) return `[${value.map(inline).join(', ')}]`;
  if (!isObject(value)) return String(value);
  return `{ ${Object.entries(value)
    .map(([key, part]) => `${scalar(key)}: ${inline(part)}`)
    .join(', ')} }`;
}

/** The library quotes a word such as `true`, which would not be read as text. */
const scalar = (text: string): string =>
  /^[\p{L}_$][\p{L}\d_.]*$/u.test(text) ? stringify(text).trimEnd() : JSON.stringify(text);

/** A name from the database may hold a line break. */
export const comment = (text: string): string => `# ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}`;

function linesOf({ branches }: Branch, indent: string): string[] {
  const line = (text: string, isDoubtful = false, depth = indent): string => `${isDoubtful ? '# ' : ''}${depth}${text}`;
  return [...branches].flatMap(([name, branch]) => {
    const key = `${scalar(name)}:`;
    const [leaf] = branch.leaves;
    const gap = indent ? [] : [''];
    if (leaf && !leaf.isItem)
      return [...gap, line(`${key} ${inline(leaf.value)} ${comment(leaf.reason)}`, leaf.isDoubtful)];
    const items = branch.leaves.map((item) =>
      line(`- ${inline(item.value)} ${comment(item.reason)}`, item.isDoubtful, `${indent}  `),
    );
    return [...gap, line(key, branch.isDoubtful), ...items, ...linesOf(branch, `${indent}  `)];
  });
}

export function yamlLines(proposals: readonly Proposal[]): string[] {
  const root: Branch = { branches: new Map(), leaves: [], isDoubtful: false };
  for (const proposal of proposals) {
    let branch = root;
    for (const key of proposal.path) {
      if (!branch.branches.has(key)) branch.branches.set(key, { branches: new Map(), leaves: [], isDoubtful: true });
      branch = branch.branches.get(key) as Branch;
      branch.isDoubtful &&= proposal.isDoubtful === true;
    }
    branch.leaves.push(proposal);
  }
  return linesOf(root, '');
}
