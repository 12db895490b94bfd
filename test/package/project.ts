import { afterAll, beforeAll } from '@jest/globals';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { until } from '../cli/command.js';
import { createScratch, type Engine, type Scratch } from '../support/databases.js';

export const ROOT = join(import.meta.dirname, '../..');
export const TARBALL = process.env.TEST_TARBALL!;
/** The summary of a project's own jest, if it skipped nothing. */
export const ALL_PASSED = /^Tests: +(\d+) passed, \1 total$/m;

const DRIVER = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';
/** An install may have to download. A program that never ends is stopped, so that its output is shown. */
const LONGEST_RUN_MS = 120_000;
const TASKS = `
  create table task (id {id}, name varchar(40) not null, token varchar(36));
  insert into task (name) values ('first'), ('second');`;

/** A user's shell has none of what our npm script and our jest have set. npm's own settings, such as a registry, stay. */
const OURS =
  /^(JEST_|NODE_ENV$|NODE_OPTIONS$|NODE_PATH$|DATABASE_URL$|PORT$|HOST$|npm_config_local_prefix$|FORCE_COLOR$)/;
const SHELL = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name))),
  PATH: process.env
    .PATH!.split(':')
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    .join(':'),
};

/** Someone may have run the example where it is. */
const isSource = (path: string) => !/(node_modules|\.sqlite)$/.test(path);

type Environment = Record<string, string>;

/** Gives `use` a database of its own, with two tasks in it. */
export async function withDatabase(engine: Engine, use: (scratch: Scratch) => Promise<void>) {
  const scratch = await createScratch(engine, TASKS);
  await use(scratch).finally(() => scratch.drop());
}

/** A user's project. */
export class Project {
  readonly folder = mkdtempSync(join(dirname(TARBALL), 'project-'));

  /** Starts as a copy of these folders of the repository. */
  constructor(...sources: string[]) {
    for (const source of sources) cpSync(join(ROOT, source), this.folder, { recursive: true, filter: isSource });
  }

  path(file: string) {
    return join(this.folder, file);
  }

  async install() {
    // npm keeps of our lock file what the project needs. So the versions are those of `npm ci`, and are in its cache.
    cpSync(join(ROOT, 'package-lock.json'), this.path('package-lock.json'));
    await this.run('npm', ['install', TARBALL, '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund']);
    // In place of the install script, which may compile for minutes.
    cpSync(join(ROOT, DRIVER), this.path(DRIVER));
  }

  environment(env: Environment = {}): Environment {
    return { ...SHELL, PATH: `${this.path('node_modules/.bin')}:${SHELL.PATH}`, ...env };
  }

  private start(program: string, args: string[], env?: Environment) {
    const child = spawn(program, args, { cwd: this.folder, env: this.environment(env), timeout: LONGEST_RUN_MS });
    const output = { stdout: '', stderr: '' };
    child.stdin.end();
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    const ended = once(child, 'close').then(([status]) => {
      if (status === 0) return output;
      throw new Error(`${program} ${args.join(' ')} ended with ${status}:\n${output.stdout}${output.stderr}`);
    });
    return { child, output, ended };
  }

  /** Runs a program as an npm script would, and rejects with its output if it fails. */
  run(program: string, args: string[], env?: Environment) {
    return this.start(program, args, env).ended;
  }

  /** Has the command serve while `use` runs. */
  async serve(args: string[], use: (url: string) => Promise<void>) {
    const { child, output, ended } = this.start('cosmicql', [...args, '--port', '0']);
    const listening = until(() => child.exitCode !== null || /listening on (\S+)/.exec(output.stdout));
    try {
      await use((await Promise.race([ended, listening]))[1]);
    } finally {
      child.kill();
      await ended;
    }
  }
}

/** A project for the tests of one file. */
export function useProject(...sources: string[]) {
  const project = new Project(...sources);
  // Unpacking takes most of an install's time. So each project starts with the packages of the worker's last one, and
  // npm adds and removes what differs.
  const packages = project.path('node_modules');
  const leftOver = join(dirname(TARBALL), `left-by-${process.env.JEST_WORKER_ID}`);
  beforeAll(async () => {
    if (existsSync(leftOver)) renameSync(leftOver, packages);
    await project.install();
  });
  afterAll(() => renameSync(packages, leftOver));
  return project;
}
