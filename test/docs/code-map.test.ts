import { expect, test } from '@jest/globals';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const map = readFileSync('docs/code-map.md', 'utf8');
const sources = readdirSync('src', { recursive: true, encoding: 'utf8' }).map((path) => path.replaceAll('\\', '/'));

test('each file and folder that the code map names exists', () => {
  const named = [...map.matchAll(/`([\w./-]+(?:\.tsx?|\.sh|\/))`/g)].map(([, path]) => path.replace(/\/$/, ''));
  // A short name stands for a file of the folder that the text is about.
  const exists = (path: string) => existsSync(path) || sources.some((source) => `/${source}`.endsWith(`/${path}`));
  expect(named.length).toBeGreaterThan(50);
  expect(named.filter((path) => !exists(path))).toEqual([]);
});

test('each function on the way of a read and of an add is in its file', () => {
  const stops = [...map.matchAll(/^\| `([\w./-]+\.ts)` \| `(\w+)` \|/gm)].map(([, file, name]) => [file, name]);
  const declares = ([file, name]: string[]) =>
    new RegExp(`^(export )?(async )?function\\*? ${name}\\b|^  (async )?${name}\\(`, 'm').test(
      readFileSync(`src/${file}`, 'utf8'),
    );
  expect(stops.length).toBeGreaterThan(20);
  expect(stops.filter((stop) => !declares(stop))).toEqual([]);
});

test('each folder of src/ is in the table of layers', () => {
  const folders = readdirSync('src', { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.filter(({ name }) => !map.includes(`\`${name}/\``)).map(({ name }) => name)).toEqual([]);
});
