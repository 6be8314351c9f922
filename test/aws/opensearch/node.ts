import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mavenClassPath } from '../rig/install.ts';
import { findJavaHome } from '../rig/java.ts';
import { startServer } from '../rig/servers.ts';

const file = (name) => fileURLToPath(new URL(name, import.meta.url));

/** A real OpenSearch node, from its Maven artifacts. Gives `{ url, stop }`. */
export function startOpenSearch() {
  const javaHome = findJavaHome();
  return startServer('OpenSearch', join(javaHome, 'bin/java'), [
    '-Xmx384m',
    '-XX:TieredStopAtLevel=1',
    '-XX:+UseSerialGC',
    '--class-path',
    mavenClassPath('opensearch', file('pom.xml'), javaHome),
    file('SearchNode.java'),
  ]);
}
