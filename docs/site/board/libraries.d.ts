/** What the board uses of KaTeX, which the page loads as a plain script. */
declare const katex: { render(latex: string, element: Element, options: object): void };

/** CodeMirror is fetched only when the board is built, so its types are not at hand. */
declare module "@codemirror/*";
