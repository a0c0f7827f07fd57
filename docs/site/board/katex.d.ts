/** What the board uses of KaTeX, which the page loads as a plain script. */
declare const katex: { render(latex: string, element: Element, options: object): void };
