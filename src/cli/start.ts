// What `npm start` runs.
import { program } from './program.js';
import { runAndExit } from './run-and-exit.js';

const flags = process.argv.slice(2);
const namesDatabase = flags.some((flag) => /^--(database|knexfile|config)(=|$)/.test(flag));

await runAndExit(() => {
  const command = namesDatabase || process.env.DATABASE_URL ? 'serve' : 'demo';
  return program.parseAsync([command, ...flags], { from: 'user' });
});
