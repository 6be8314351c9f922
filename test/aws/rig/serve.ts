import '../../support/offline.ts';
import { execFileSync } from 'node:child_process';
import { pipelines } from '../../../functions/pipelines/index.ts';
import { deployStage } from '../stage/stage.ts';
import { rigEnvironment } from './client.ts';
import { startRig } from './rig.ts';

console.error('Building, and starting moto and Trino.');
execFileSync('npm', ['run', '--silent', 'build'], { stdio: ['ignore', 'ignore', 'inherit'] });
const rig = await startRig();
Object.assign(process.env, await rigEnvironment(rig.url));

console.error('Deploying every pipeline.');
const stage = await deployStage({
  stage: 'rig',
  pipelines: Object.fromEntries(pipelines.map(({ name }) => [name, {}])),
});
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => {
    stage.close();
    rig.stop();
    process.exit();
  });
}

for (const [name, value] of Object.entries(stage.environment)) console.log(`export ${name}=${value}`);
console.error(`Paste these lines into another shell, then try: npx firnlake --aws demo
A file put under ${stage.lake.store.uri('inbox/<pipeline>/')} starts a run; schedules do not fire.
Ctrl-C stops the rig and forgets its data.`);
