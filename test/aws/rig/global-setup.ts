import { execFileSync } from 'node:child_process';
import { startRig } from './rig.ts';

export default async function setUp(): Promise<() => void> {
  if (!process.env.FIRNLAKE_SKIP_BUILD) execFileSync('npm', ['run', '--silent', 'build'], { stdio: 'inherit' });
  if (process.env.FIRNLAKE_RIG) return () => undefined;
  const rig = await startRig();
  process.env.FIRNLAKE_RIG = rig.url;
  return rig.stop;
}
