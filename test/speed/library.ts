// A lending library that is big enough for a bad plan to show. Branch 1 has half of the books, and subject 1 a third.
import { readFileSync } from 'node:fs';
import type { Config } from '../../src/settings.js';
import type { Engine } from '../support/databases.js';

export const BOOKS = 20_000;

const INDEXES = {
  branch: ['name'],
  book: ['branch_id, added_at, id', 'added_at, id', 'title', 'donor', 'due', 'branch_id, due'],
  loan: ['book_id, lent_at, id', 'reader'],
  book_subject: ['subject_id, book_id'],
  staff: ['person', 'branch_id'],
};

/** As the manual has them, for its table `task`. */
function jsonIndexes(engine: Engine) {
  const page = readFileSync(new URL('../../docs/performance.md', import.meta.url), 'utf8');
  return page.split(`\`\`\`sql ${engine}\n`)[1].split('```')[0].replaceAll('task', 'book');
}

export function librarySchema(engine: Engine) {
  const numbers = (count: number) =>
    ({
      postgres: `generate_series(1, ${count}) s(i)`,
      mysql: `(select a.n + 200 * b.n + 1 as i from step a, step b) s where i <= ${count}`,
      sqlite: `(select a.n + 200 * b.n + 1 as i from step a, step b) s where i <= ${count}`,
    })[engine];
  const text = (prefix: string, number: string) =>
    engine === 'sqlite' ? `'${prefix}' || (${number})` : `concat('${prefix}', ${number})`;
  const moment = {
    postgres: `timestamptz '2024-01-01 00:00:00+00' + i * interval '1 hour'`,
    mysql: `timestamp '2024-01-01 00:00:00' + interval i hour`,
    sqlite: `datetime('2024-01-01', '+' || i || ' hours')`,
  }[engine];
  const indexes = Object.entries(INDEXES).flatMap(([table, lists]) =>
    lists.map((columns, at) => `create index ${table}_${at} on ${table} (${columns});`),
  );
  const own = {
    postgres: `create index on book (lower(title) text_pattern_ops); create index on book (title text_pattern_ops);
      create index on book using gin (to_tsvector('simple', title));
      create index on book (deleted_at, id) where deleted_at is not null; analyze`,
    mysql: `create index book_bin on book (deleted_at, id); create fulltext index book_words on book (title);
      analyze table branch, book, loan, subject, book_subject, staff`,
    sqlite: `create index book_caseless on book (title collate nocase);
      create index book_bin on book (deleted_at, id) where deleted_at is not null;
      create virtual table book_words using fts5(title, content=book, content_rowid=id);
      insert into book_words (book_words) values ('rebuild'); analyze`,
  }[engine];
  return `
    create table step (n int); insert into step values ${Array.from({ length: 200 }, (_, n) => `(${n})`)};
    create table branch (id integer primary key, name varchar(20) not null);
    create table subject (id integer primary key, name varchar(20) not null unique);
    create table staff (id integer primary key, person int not null, branch_id int not null references branch (id));
    create table book (id integer primary key, branch_id int not null references branch (id), donor int, due int,
      title varchar(40) not null, added_at {datetime} not null, deleted_at {datetime}, details {json});
    create table loan (id integer primary key, book_id int not null references book (id), reader int not null, lent_at {datetime} not null);
    create table book_subject (book_id int references book (id), subject_id int references subject (id), primary key (book_id, subject_id));
    insert into branch select i, ${text('b', '1000 - i')} from ${numbers(200)};
    insert into subject select i, ${text('s', 'i')} from ${numbers(200)};
    insert into staff select i, i, i from ${numbers(200)};
    insert into book select i, case when i % 2 = 0 then 1 else 1 + i % 199 end, i % 1000, case when i % 3 > 0 then i end, ${text('kite', 'i')}, ${moment},
      case when i % 50 = 7 then ${moment} end,
      concat('{"ticket": "T', i, '", "points": ', i, '}')${engine === 'postgres' ? '::jsonb' : ''} from ${numbers(BOOKS)};
    insert into loan select i, case when i % 2 = 0 then 2 else i end, i % 999, ${moment} from ${numbers(BOOKS)};
    insert into book_subject select i, case when i % 3 = 0 then 1 else 2 + i % 199 end from ${numbers(BOOKS)};
    ${indexes.join('')} ${jsonIndexes(engine)} ${own}`;
}

const asText = { stored: 'text' } as const;

export const DECLARED_DATES: Config['tables'] = {
  book: { columns: { added_at: asText, deleted_at: asText } },
  loan: { columns: { lent_at: asText } },
};

export const ROLES: Config['roles'] = {
  anon: { tables: { '*': { '*': true } } },
  user: {
    tables: { book: { read: true, where: { $some: { branch: { $some: { staff: { person: { $claim: 'sub' } } } } } } } },
  },
};
