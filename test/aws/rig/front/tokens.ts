import { malformed } from './errors.ts';

export interface Token {
  readonly kind: 'space' | 'comment' | 'string' | 'quoted' | 'backticked' | 'number' | 'word' | 'sign';
  readonly text: string;
}

function lexer(string: RegExp): RegExp {
  const kinds = {
    space: /\s+/,
    comment: /--.*|\/\*[\s\S]*?\*\//,
    string,
    quoted: /(?:"[^"]*")+/,
    backticked: /`[^`]*`/,
    number: /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w*/,
    word: /\w+/,
    sign: /[\s\S]/,
  };
  const groups = Object.entries(kinds).map(([kind, { source }]) => `(?<${kind}>${source})`);
  return new RegExp(groups.join('|'), 'g');
}

// Trino doubles a quote inside a string; Hive puts a backslash before it.
const LEXERS = { trino: lexer(/(?:'[^']*')+/), hive: lexer(/'(?:[^'\\]|\\[\s\S])*'/) };

export function tokenize(sql: string, dialect: keyof typeof LEXERS): Token[] {
  return Array.from(sql.matchAll(LEXERS[dialect]), (match) => {
    const kind = Object.keys(match.groups).find((name) => match.groups[name] !== undefined) as Token['kind'];
    return { kind, text: match[0] };
  });
}

export const isCode = ({ kind }: Token): boolean => kind !== 'space' && kind !== 'comment';

/** The statement in lower case with single spaces, its strings and quoted names emptied: text for patterns. */
export function skeleton(tokens: readonly Token[]): string {
  const blanks = { string: "''", quoted: '""', backticked: '``' };
  return tokens
    .filter(isCode)
    .map(({ kind, text }) => blanks[kind] ?? text.toLowerCase())
    .join(' ');
}

/** Reads tokens from left to right, for the few statements that the front parses itself. */
export class Cursor {
  private readonly tokens: Token[];
  private position = 0;

  constructor(private readonly source: readonly Token[]) {
    this.tokens = source.filter(isCode);
  }

  /** Consumes these words or signs if they all come next. */
  accept(phrase: string): boolean {
    const words = phrase.split(' ');
    const found = words.every((word, offset) => this.tokens[this.position + offset]?.text.toLowerCase() === word);
    if (found) this.position += words.length;
    return found;
  }

  expect(phrase: string): void {
    if (!this.accept(phrase)) this.refuse(phrase.toUpperCase());
  }

  take(...kinds: Token['kind'][]): Token {
    const token = this.tokens[this.position];
    if (!token || !kinds.includes(token.kind)) this.refuse(kinds.join(' or '));
    this.position += 1;
    return token;
  }

  /** Items between brackets, separated by commas. */
  list<Item>(item: () => Item, open = '(', close = ')'): Item[] {
    this.expect(open);
    const items = [item()];
    while (this.accept(',')) items.push(item());
    this.expect(close);
    return items;
  }

  /** Consumes all that is left, and gives it with its spaces and comments. */
  rest(): Token[] {
    const [next] = this.tokens.splice(this.position);
    return next ? this.source.slice(this.source.indexOf(next)) : [];
  }

  expectEnd(): void {
    if (this.position < this.tokens.length) this.refuse('<EOF>');
  }

  refuse(expected: string): never {
    throw malformed(`mismatched input '${this.tokens[this.position]?.text ?? '<EOF>'}'. Expecting: ${expected}`);
  }
}
