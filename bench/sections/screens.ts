import { withCleanup } from '../cleanup.js';
import { figure } from '../columns.js';
import type { Contestant } from '../contestants/contestant.js';
import { cosmicql } from '../contestants/cosmicql.js';
import { chosenContestants } from '../contestants/index.js';
import { platformaticGraphql } from '../contestants/platformatic.js';
import { postgraphile4, postgraphile5 } from '../contestants/postgraphile.js';
import { boardsConfig, createBoards } from '../data/boards.js';
import type { Engine } from '../data/engines.js';
import type { Scratch } from '../data/scratch.js';
import { valueAt, valuesOf } from '../json.js';
import { oneAtATime, type Cell } from '../measure/cells.js';
import { expectSame } from '../measure/check.js';
import { post, send, type HttpRequest } from '../measure/client.js';
import { interleave } from '../measure/interleave.js';
import { startServer, type Server } from '../measure/server.js';
import type { Options } from '../options.js';
import { printTable, progress, type Row } from '../report.js';
import { SCREENS, type Screen } from '../screens.js';
import type { Section } from './section.js';

const SIZES = [200_000, 2_000_000] as const;
/** These requests are short and many, so a round is this share of the usual length. */
const SHARE_OF_A_ROUND = 0.1;

const graphql = (query?: string): HttpRequest | undefined => (query ? post('/graphql', { query }) : undefined);

const REQUESTS = new Map<Contestant, (screen: Screen) => HttpRequest | undefined>([
  [cosmicql, ({ document }) => post('/', document)],
  [platformaticGraphql, ({ platformatic }) => graphql(platformatic)],
  [postgraphile4, ({ postgraphile }) => graphql(postgraphile)],
  [postgraphile5, ({ postgraphile }) => graphql(postgraphile)],
]);

/** The tasks that an answer shows, in order, however it nests or repeats them. */
function titlesIn(answer: unknown): unknown[] {
  const title = valueAt(answer, 'title');
  return title === undefined ? [...new Set(valuesOf(answer).flatMap(titlesIn))] : [title];
}

function cellOf(name: string, check: () => Promise<void>, work: () => Promise<unknown>): Cell {
  const load = oneAtATime(() => work);
  return {
    name,
    async warmUp(seconds) {
      await check();
      await load(seconds);
    },
    measure: async (seconds) => ({ rate: (await load(seconds)).rate, cpuMicroseconds: NaN }),
  };
}

/** The cells of one screen at one size, by their column. The hand-written SQL says what the servers must answer. */
async function cellsOf(
  screen: Screen,
  servers: readonly Server<Scratch>[],
  database: Scratch,
): Promise<Map<string, Cell>> {
  const label = `screens-${database.engine}-${SCREENS.indexOf(screen) + 1}`;
  const sql = screen.sql(database.engine) ?? '';
  const titles = titlesIn(await database.rows(sql));
  if (!titles.length) throw new Error(`"${screen.title}" shows no tasks.`);
  const cells = new Map([
    [
      'SQL',
      cellOf(
        `${label}-sql`,
        () => Promise.resolve(),
        () => database.rows(sql),
      ),
    ],
  ]);
  for (const server of servers) {
    const request = REQUESTS.get(server.contestant)?.(screen);
    if (!request) continue;
    const check = async (): Promise<void> => {
      const answer: unknown = JSON.parse((await send(server, request)).toString());
      // GraphQL reports errors with status 200.
      expectSame('The answer', valueAt(answer, 'errors') ?? titlesIn(answer), titles);
    };
    const { name } = server.contestant;
    cells.set(
      name,
      cellOf(`${label}-${name}`, check, () => send(server, request)),
    );
  }
  return cells;
}

async function rowsOn(engine: Engine, options: Options): Promise<Row[]> {
  const contestants = chosenContestants(engine, options).filter((contestant) => REQUESTS.has(contestant));
  const sites: { database: Scratch; servers: Server<Scratch>[] }[] = [];
  for (const tasks of SIZES) {
    progress(`screens-${engine}: making ${figure(tasks)} tasks`);
    const database = await createBoards(engine, tasks);
    const servers: Server<Scratch>[] = [];
    for (const each of contestants)
      servers.push(await startServer(each, database, options, each === cosmicql ? boardsConfig(engine) : undefined));
    sites.push({ database, servers });
  }

  const cellsByScreen = new Map<Screen, Map<string, Cell>[]>();
  for (const screen of SCREENS.filter((each) => each.sql(engine)))
    cellsByScreen.set(
      screen,
      await Promise.all(sites.map(({ database, servers }) => cellsOf(screen, servers, database))),
    );
  // All screens take turns too, or the first would meet colder servers than the last.
  const cells = [...cellsByScreen.values()].flat().flatMap((each) => [...each.values()]);
  const measurementOf = await interleave(cells, {
    ...options,
    seconds: options.seconds * SHARE_OF_A_ROUND,
    cold: true,
  });

  return [...cellsByScreen].map(([screen, bySize]) => {
    const times = (name: string): string =>
      bySize
        .flatMap((each) => each.get(name) ?? [])
        .map((cell) => figure(measurementOf(cell).ms, 2))
        .join(' → ');
    const names = ['SQL', ...contestants.map(({ name }) => name)];
    return { screen: screen.title, ...Object.fromEntries(names.map((name) => [name, times(name)])) };
  });
}

export const screens: Section = {
  name: 'screens',
  async run(options) {
    for (const engine of options.engines) {
      printTable(
        `Screens at real sizes, on ${engine}`,
        `Milliseconds at ${SIZES.map((size) => figure(size)).join(' → ')} tasks, one request at a time. The SQL is timed at the driver, and the servers over HTTP.`,
        await withCleanup(() => rowsOn(engine, options)),
      );
    }
  },
};
