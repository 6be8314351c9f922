/** Markup that is known to be safe. Everything else that enters the page is escaped. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

/** A tag for markup: html`<td>${name}</td>`. Attributes must be quoted. */
export function html(texts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(
    values.reduce<string>((page, value, index) => page + render(value) + texts[index + 1], texts[0] ?? ''),
  );
}

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (content === false || content === null || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[&<>"']/g, (character) => ESCAPES[character] ?? character);
}

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
