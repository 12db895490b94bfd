import { interrupt, withCleanup } from './cleanup.js';
import { describeMachine } from './machine.js';
import { readOptions } from './options.js';
import { installPeers } from './peers/install.js';
import { print, reportFailure } from './report.js';
import { floors } from './sections/floors.js';
import { jwt } from './sections/jwt.js';
import { live } from './sections/live.js';
import { memory } from './sections/memory.js';
import { peers } from './sections/peers.js';
import { scale } from './sections/scale.js';
import { screens } from './sections/screens.js';
import type { Section } from './sections/section.js';
import { start } from './sections/start.js';
import { transfer } from './sections/transfer.js';
import { writes } from './sections/writes.js';

const SECTIONS: readonly Section[] = [screens, peers, jwt, writes, transfer, floors, scale, memory, start, live];

const options = readOptions(SECTIONS.map(({ name }) => name));

try {
  installPeers();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, interrupt);
  const began = performance.now();
  print(await describeMachine(options));
  for (const section of SECTIONS.filter(({ name }) => options.sections.includes(name))) {
    await withCleanup(() => section.run(options)).catch((error: unknown) => reportFailure(section.name, error));
  }
  print(`The run took ${Math.round((performance.now() - began) / 1000)} s.`);
} catch (error) {
  reportFailure('setup', error);
}
