import type { SingleBar } from 'cli-progress';
import { type Reporter, silentReporter } from '../../functions/reporter.ts';
import type { GlobalFlags } from '../flags.ts';
import { printable } from './printable.ts';

const QUIET_MILLISECONDS = 1000;

/** Notes on stderr, and on a terminal a progress bar for any activity that lasts over a second. */
export function terminalReporter(level: GlobalFlags['logLevel']): Reporter {
  if (level === 'error') return silentReporter;
  let bar: SingleBar | undefined;
  let timer: NodeJS.Timeout | undefined;
  let current: string | undefined;

  const activity = (label: string | undefined): void => {
    clearTimeout(timer);
    bar?.stop();
    bar = undefined;
    current = label;
    if (label === undefined) return;
    const start = async (): Promise<void> => {
      const { SingleBar, Presets } = (await import('cli-progress')).default;
      if (current !== label || bar) return;
      const format = '{bar} {percentage}% {duration_formatted} {label}';
      bar = new SingleBar({ format, barsize: 24, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
      bar.start(100, 0, { label });
    };
    timer = setTimeout(start, QUIET_MILLISECONDS).unref();
  };
  const write = (text: string): void => {
    process.stderr.write(`${text.split('\n').map(printable).join('\n')}\n`);
  };

  if (level === 'debug') return { note: write, debug: write };
  if (!process.stderr.isTTY) return { note: write };
  return {
    activity,
    progress: (fraction) => bar?.update(Math.floor(fraction * 100)),
    note: (text) => {
      activity(current);
      write(text);
    },
  };
}
