import { expect, test } from '@jest/globals';
import { origins } from '../../src/cli/flag-values.js';

test.each(['*', 'https://app.example', 'http://[::1]:5173', 'tauri://localhost'])('--cors takes %s', (text) => {
  expect(origins(text, ['http://earlier.example'])).toEqual(['http://earlier.example', text]);
});

test.each([
  ['https://app.example/', 'Did you mean https://app.example?'],
  ['https://app.example/admin', 'Did you mean https://app.example?'],
  ['https://App.example:443', 'Did you mean https://app.example?'],
  ['localhost:5173', 'Did you mean http://localhost:5173?'],
  ['https://*.example', 'Give one such as'],
  ['', 'Give one such as'],
  ['https://a.example,https://b.example', 'repeat the flag'],
])('--cors refuses %j', (text, advice) => {
  expect(() => origins(text)).toThrow(advice);
});
