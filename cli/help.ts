import type { Command } from 'commander';

/** Ends the command's --help with these command lines, each given without the leading `firnlake`. */
export function withExamples(command: Command, ...examples: [string, ...string[]]): Command {
  const lines = examples.map((example) => `  firnlake ${example}`);
  return command.addHelpText('after', `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.join('\n')}`);
}
