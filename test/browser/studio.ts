import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import express from 'express';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Browser, type BrowserContext, chromium, type Page } from 'playwright-core';
import { createGateway } from '../../src/index.js';
import type { Config } from '../../src/settings.js';
import { createScratch, type Engine } from '../support/databases.js';

const PATIENCE_MS = 15_000;
const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export const BOARD = `
  create table state (id {id}, name varchar(40) not null unique);
  create table task (
    id {id}, name varchar(80) not null, note text, state_id int references state (id), owner_id int,
    done boolean not null default false, deleted_at {datetime} null
  );
  insert into state (name) values ('open'), ('closed');
  insert into task (name, state_id, owner_id) values ('write', 1, 7), ('review', 1, 8), ('ship', 2, 7);`;

function findChromium() {
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)),
  );
  const path = process.env.CHROMIUM_PATH || candidates.find((candidate) => existsSync(candidate));
  if (!path) throw new Error('The browser tests need Chromium: put it on PATH, or set CHROMIUM_PATH.');
  return path;
}

/** Repeats an expectation until it holds. */
export async function eventually(check: () => Promise<unknown>) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(25)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

async function serve(engine: Engine, schema: string, config: Config) {
  const database = await createScratch(engine, schema);
  const access = config.roles ? {} : { open: true };
  const gateway = await createGateway({ database: database.url, studio: true, log: 'error', ...access, ...config });
  // Below a prefix, so that a link that is not relative fails.
  const server = express().use('/api', gateway.router()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  async function stop() {
    await gateway.close();
    server.close().closeAllConnections();
    await database.drop();
  }
  return { database, gateway, stop, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/api/` };
}

function actionsOn(page: Page) {
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const cell = (line: number, column: string) => page.locator(`[data-line="${line}"] [data-column="${column}"]`);
  return {
    button,
    cell,
    press: (name: string) => button(name).click(),
    sees: (text: string | RegExp) => page.getByText(text).first().waitFor(),
    shows: (selector: string, texts: unknown[]) =>
      eventually(async () => expect(await page.locator(selector).allTextContents()).toEqual(texts)),
    async edit(line: number, column: string, text: string) {
      await cell(line, column).press('Enter');
      await page.locator('textarea').fill(text);
      await page.keyboard.press('Enter');
    },
    /** Pastes through the browser's own clipboard, as from a spreadsheet. */
    async paste(text: string) {
      await page.evaluate(`navigator.clipboard.writeText(${JSON.stringify(text)})`);
      await page.keyboard.press('ControlOrMeta+v');
    },
    async copied(key: 'c' | 'x' = 'c') {
      await page.keyboard.press(`ControlOrMeta+${key}`);
      return page.evaluate('navigator.clipboard.readText()');
    },
    /** Presses the button, and gives the file picker this file. */
    async pick(name: string, fileName: string, content: string | Buffer) {
      const [picker] = await Promise.all([page.waitForEvent('filechooser'), button(name).click()]);
      await picker.setFiles({ name: fileName, mimeType: 'text/csv', buffer: Buffer.from(content) });
    },
    /** Drops a file on the page, which holds the text so many times. */
    drop: (fileName: string, text: string, times = 1) =>
      page.evaluate(`{
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([${JSON.stringify(text)}.repeat(${times})], ${JSON.stringify(fileName)}));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
      }`),
    /** Presses the button, and answers the text of the download. */
    async downloaded(name: string) {
      const [download] = await Promise.all([page.waitForEvent('download'), button(name).click()]);
      return readFile(await download.path(), 'utf8');
    },
    async keys(...keys: string[]) {
      for (const key of keys) await page.keyboard.press(key);
    },
    async write(document: string | object) {
      await page.getByLabel('Document').press('ControlOrMeta+a');
      await page.keyboard.insertText(typeof document === 'string' ? document : JSON.stringify(document));
    },
  };
}

/**
 * Answers the function that opens the studio on a database of its own. Every test also fails on an error in the page,
 * a breach of the content security policy, or a request to anything but the gateway.
 */
export function useStudio() {
  let browser: Browser;
  let context: BrowserContext;
  const cleanups: (() => Promise<unknown>)[] = [];
  const faults: string[] = [];

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: OFFLINE_FLAGS });
    // A window costs Chromium far more than a tab, so a blank tab keeps one open for all the tests. Each test has a port,
    // and so a storage, of its own.
    context = await browser.newContext({ reducedMotion: 'reduce', permissions: ['clipboard-read', 'clipboard-write'] });
    await context.newPage();
  });
  afterAll(() => browser?.close());
  afterEach(async () => {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
    await context.clearCookies();
    expect(faults.splice(0)).toEqual([]);
  });

  return async (route: string, { schema = BOARD, engine = 'sqlite' as Engine, config = {} as Config } = {}) => {
    const { stop, ...served } = await serve(engine, schema, config);
    cleanups.push(stop);
    const page = await context.newPage();
    cleanups.push(() => page.close());
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('pageerror', (error) => faults.push(String(error.stack)));
    page.on('request', (request) => request.url().startsWith(served.url) || faults.push(request.url()));
    page.on('console', (message) => {
      // Chromium logs each refused document, and the tests ask for some.
      const isRefusal = message.location().url.match(/\/api\/(schema\?.*)?$/) && /status of 4\d\d/.test(message.text());
      if (message.type() === 'error' && !isRefusal) faults.push(message.text());
    });
    await page.goto(`${served.url}studio#/${route}`);
    return { ...served, page, ...actionsOn(page) };
  };
}
