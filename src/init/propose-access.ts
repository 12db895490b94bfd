// What callers should not see, and a first role to start from.
import { SECRET, snake } from './names.js';
import type { Proposal, Survey } from './proposal.js';
import { Verbatim } from './write-yaml.js';

export function proposeHidden({ tables, migrations, views }: Survey): Proposal[] {
  const item = (value: string, reason: string): Proposal => ({ path: ['hide'], isItem: true, value, reason });
  const secrets = [...tables, ...views].flatMap((table) =>
    [...table.columns.values()]
      .filter(
        (column) => SECRET.test(snake(column)) && ['text', 'binary', 'uuid', 'dynamic'].includes(column.type.kind),
      )
      .map(({ name, nullable, hasDefault }) => {
        const effect = nullable || hasDefault ? '' : '. It is required, so no document can add a row there';
        return item(`${table.name}.${name}`, `named like a password or a token${effect}`);
      }),
  );
  return [...migrations.map(({ name }) => item(name, 'a migration tool keeps it')), ...secrets];
}

export function proposeRole({ tables }: Survey): Proposal[] {
  const owned = tables.flatMap((table) => {
    const owner = [...table.columns.values()].find((column) => /^(user|owner|author)_id$/.test(snake(column)));
    return owner ? [{ table, owner }] : [];
  });
  const [first] = owned;
  const claim = { $claim: 'sub' };
  const grant = first
    ? {
        path: first.table.name,
        value: { where: { [first.owner.name]: claim }, '*': { set: { [first.owner.name]: claim } } },
        reason: `a first role: a caller's own rows, by ${first.owner.name}`,
      }
    : { path: '*', value: { read: true }, reason: 'a first role: whoever has a token may read' };
  return [
    {
      path: ['auth', 'jwt', 'secret'],
      value: new Verbatim('${JWT_SECRET}'),
      reason: 'without roles, every caller may do everything, so the gateway listens on loopback only',
      isDoubtful: true,
    },
    { path: ['roles', 'user', 'tables', grant.path], value: grant.value, reason: grant.reason, isDoubtful: true },
  ];
}

/** A relation reads the whole table for each document without one. */
export function unindexedKeys({ tables }: Survey): string[] {
  return tables.flatMap((table) =>
    table.foreignKeys
      .filter(
        ({ columns }) => !table.indexes.some(({ parts }) => columns.some((column) => column === parts[0]?.column)),
      )
      .map(({ columns }) => `${table.name} (${columns.map(({ name }) => name).join(', ')})`),
  );
}
