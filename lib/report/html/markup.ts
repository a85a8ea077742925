/** A template tag that escapes whatever it is given, so that the application's text cannot become markup. */

import { printable } from "../printable.ts";

export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === "object") return content.map(render).join("");
  if (content === false || content === undefined) return "";
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The template's own line breaks and indentation are dropped. */
export function html(template: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(template.map((part, index) => part.replace(/\n\s*/g, "") + render(contents[index])).join(""));
}

/** HTML inside a picture, where the browser can cut text to fit. */
export function island(x: number, y: number, width: number, height: number, content: Content): Markup {
  return html`<foreignObject x="${x}" y="${y}" width="${width}" height="${height}">${content}</foreignObject>`;
}
