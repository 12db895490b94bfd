import type { Row, Table, ValueKind } from '../support/schema.js';
import { drawPlace } from './places.js';
import type { Source } from './where.js';

const WORDS = ['a', 'A', 'a', 'b', 'É', 'fox', 'RED', '9', '0', '%', '_', "'", '\\', 'Я'];
const OTHER_KINDS: ValueKind[] = ['integer', 'decimal', 'boolean', 'date', 'datetime'];
const PHRASES = ['"red fox"', '"b c"', '"a"', '"fox red"'];

/** A `search` that names where to look, and so needs no index. */
export function drawSearchIn(source: Source, table: Table): Row {
  const { dice } = source;
  const places = dice
    .times(1, 3, () => drawPlace(source, table, dice.chance(0.85) ? ['text', 'mixed'] : OTHER_KINDS)?.entry ?? [])
    .flat();
  if (!places.length) return {};
  const within = [...new Set(places)];
  if (dice.chance(0.5)) {
    const words = dice.times(dice.chance(0.1) ? 0 : 1, 2, () => dice.pick([...WORDS, '-a', 'or']));
    return { search: { text: words.join(dice.pick([' ', '  '])), in: within } };
  }
  const term = () => `${dice.chance(0.3) ? '-' : ''}${dice.pick(dice.chance(0.25) ? PHRASES : WORDS)}`;
  const text = dice.times(1, 2, () => dice.times(1, 2, term).join(' ')).join(' or ');
  return { search: { text: dice.chance(0.3) ? text.replace(/"$/, '') : text, syntax: 'web', in: within } };
}
