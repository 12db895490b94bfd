import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/**
 * Packs the build, or what TEST_PACKAGE names: a tarball, or a git URL, which npm clones and builds as it would to
 * install it. The tests make their projects beside the tarball, where no node_modules of ours is in reach.
 */
export default function pack({ rootDir }) {
  const folder = mkdtempSync(join(tmpdir(), 'cosmicql-package-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const source = process.env.TEST_PACKAGE;
  const args = source ? [source, '--no-ignore-scripts'] : ['--ignore-scripts'];
  execFileSync('npm', ['pack', ...args, '--loglevel=error', '--pack-destination', folder], { cwd: rootDir });
  process.env.TEST_TARBALL = join(folder, readdirSync(folder)[0]);
}
