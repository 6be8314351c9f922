import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { installOnce, mavenClassPath } from '../test/aws/rig/install.ts';
import { type Timed, timeProcess } from './timing.ts';

export type Job = 'addresses' | 'transfers' | 'trades';

const peerFile = (name: string): string => join(import.meta.dirname, 'peers', name);

function python(): string {
  const requirements = peerFile('requirements.txt');
  const environment = installOnce('spark', requirements, (folder) => {
    execFileSync('python3', ['-m', 'venv', folder]);
    execFileSync(join(folder, 'bin/pip'), ['install', '--quiet', '--requirement', requirements]);
  });
  return join(environment, 'bin/python');
}

/** Only transfers take a `day`. */
export function generateInput(job: Job, rows: number, folder: string, day?: string): void {
  execFileSync(python(), [peerFile('workloads.py'), job, String(rows), folder, ...(day ? [day] : [])]);
}

/** Spark 3.5 needs Java 17: the `java` on the path, or the one in JAVA_HOME. */
export function timeSpark(job: Job, input: string, warehouse: string): Promise<Timed> {
  const env = {
    ICEBERG_JAR: mavenClassPath('iceberg-spark', peerFile('pom.xml'), process.env.JAVA_HOME ?? ''),
    SPARK_LOCAL_IP: '127.0.0.1',
  };
  return timeProcess(python(), [peerFile('spark_jobs.py'), job, input, warehouse], env);
}
