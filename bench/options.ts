import { Command, InvalidArgumentError } from 'commander';
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CONTESTANTS } from './contestants/index.js';
import { ENGINES, missingVariable, type Engine } from './data/engines.js';
import { WORKLOADS, type WorkloadName } from './workloads.js';

export interface Options {
  readonly sections: readonly string[];
  readonly workloads: readonly WorkloadName[];
  readonly contestants: readonly string[];
  readonly engines: readonly Engine[];
  /** The length of one measurement, and of a warm-up. */
  readonly seconds: number;
  readonly rounds: number;
  /** The path of the built `cosmicql` command. */
  readonly cosmicqlScript: string;
  /** Where CPU profiles go. Without it, none is taken. */
  readonly profileFolder?: string;
}

interface Flags extends Pick<Options, 'workloads' | 'contestants' | 'seconds' | 'rounds'> {
  readonly only: string[];
  readonly db: Engine[];
  readonly build?: string;
  readonly profile?: string;
}

/** Parses names between commas. The result keeps the order of `choices`, so that reports are alike. */
function someOf<Choice extends string>(choices: readonly Choice[]): (text: string) => Choice[] {
  return (text) => {
    const names = text.split(',');
    const allKnown = names.every((name) => choices.some((choice) => choice === name));
    if (allKnown) return choices.filter((choice) => names.includes(choice));
    throw new InvalidArgumentError(`Choose among ${choices.join(', ')}.`);
  };
}

function upTo(most: number, pattern: RegExp): (text: string) => number {
  return (text) => {
    if (pattern.test(text) && Number(text) > 0 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a number above 0 and up to ${most}.`);
  };
}

export function readOptions(sections: string[]): Options {
  const workloads = WORKLOADS.map(({ name }) => name);
  const contestants = CONTESTANTS.map(({ name }) => name);
  const reachable = ENGINES.filter((engine) => !missingVariable(engine));
  const command = new Command('npm run bench --')
    .description('Measures cosmicql, and prints Markdown. It needs Linux, wrk and a build.')
    .option('--only <sections>', 'the sections to run', someOf(sections), sections)
    .option('--workloads <names>', 'the workloads to run', someOf(workloads), workloads)
    .option('--contestants <names>', 'the servers to compare', someOf(contestants), contestants)
    .option('--db <engines>', 'postgres needs TEST_POSTGRES_URL, and mysql TEST_MYSQL_URL', someOf(ENGINES), reachable)
    .option('--seconds <n>', 'the length of a measurement, and of a warm-up', upTo(60, /^[\d.]+$/), 1.25)
    .option('--rounds <n>', 'the measurements of each cell', upTo(25, /^\d+$/), 3)
    .option('--build <folder>', 'the folder that holds the dist/ to measure (default: this checkout)')
    .option('--profile <folder>', 'writes a .cpuprofile of cosmicql for each round of each cell, which slows it')
    .parse();

  const { only, db, build = join(import.meta.dirname, '..'), profile, ...rest } = command.opts<Flags>();
  const cosmicqlScript = resolve(build, 'dist/cli/main.js');
  if (!existsSync(cosmicqlScript)) command.error(`error: ${cosmicqlScript} does not exist. Run "npm run build" first.`);
  for (const engine of db) {
    const variable = missingVariable(engine);
    if (variable) command.error(`error: ${engine} needs ${variable}.`);
  }
  if (profile) mkdirSync(profile, { recursive: true });
  return { ...rest, sections: only, engines: db, cosmicqlScript, profileFolder: profile && resolve(profile) };
}
