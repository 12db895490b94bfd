// Jest compiles our modules anew for each test file, and most files end before optimised code has repaid its cost. So
// V8 waits until a function has run fifteen times as long as usual. Later versions of Node do not have this flag.
import { setFlagsFromString } from 'node:v8';

if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=1000000');
