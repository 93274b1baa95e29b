// The workbook library drops strike-through, and gives a formula with no saved value as an empty cell.
// So these are marked in the XML before it reads them, in ways that it does pass on.
import type { CellObject } from "@e965/xlsx";
import { struckOut, UNSAVED_FORMULA } from "./cells.ts";

const STRIKE = /strike(?<=<(\w+:)?strike)\b(?![^<>]*["'](0|false)["'])/;
const FORMULA_ALONE =
  /<((?:\w+:)?c)\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*<\/[\w:]+>)?\s*(<[\w:]+\s*\/>|<[\w:]+><\/[\w:]+>)?\s*<\/\1>/g;
/** One of these begins each run of a cell's rich text. Unicode reserves them for a program's own use. */
const RUN = { struck: "\ufdd0", live: "\ufdd1", asCell: "\ufdd2" };
const FILLS = `<fills>${["none", "solid"].map((type) => `<fill><patternFill patternType="${type}"/></fill>`).join("")}</fills>`;

export const hasStrike = (xml: string): boolean => STRIKE.test(xml);

export function markUnsavedFormulas(xml: string): string {
  if (!/[<:]f[ />]/.test(xml)) return xml;
  return xml.replace(FORMULA_ALONE, (cell, tag, attributes: string, emptyValue) => {
    const savedEmptyText = emptyValue && /\st=["']str["']/.test(attributes);
    const position = /\sr=["']\w+["']/.exec(attributes) ?? "";
    return savedEmptyText ? cell : `<${tag}${position} t="str"><v>${UNSAVED_FORMULA}</v></${tag}>`;
  });
}

export function markStrikes(xml: string): string {
  if (/<(\w+:)?styleSheet\b/.test(xml)) return withStrikesAsFills(xml);
  const markRun = (run: string): string => {
    const [format = ""] = run.split(/<(?:\w+:)?t\b/, 1);
    const mark = hasStrike(format) ? RUN.struck : format.includes("rPr") ? RUN.live : RUN.asCell;
    return run.replace(/<(\w+:)?t\b[^<>]*>(?<!\/>)/, `$&${mark}`);
  };
  return xml
    .split(/(?=<(?:\w+:)?r>)/)
    .map((piece, i) => (i > 0 ? markRun(piece) : piece))
    .join("");
}

/** The library tells a cell's fill and not its font. So the styles with a struck font become the only filled ones. */
function withStrikesAsFills(styles: string): string {
  const isStruck = elementsOf(styles, "font").map(hasStrike);
  return styles
    .replace(/<(\/?)(\w+:)?fills\b/g, "<$1unusedFills")
    .replace(/<\/(\w+:)?fonts>/, `$&${FILLS}`)
    .replace(/(<(?:\w+:)?xf\b)([^<>]*)/g, (_, start, attributes: string) => {
      const font = Number(/fontId=["'](\d+)/.exec(attributes)?.[1] ?? 0);
      return `${start} fillId="${isStruck[font] ? 1 : 0}"${attributes.replace(/\sfillId=["']\d+["']/, "")}`;
    });
}

/** Whether conditional formatting uses a struck font. */
export function hasStrikeRule(parts: string[]): boolean {
  const isStruck = parts.flatMap((xml) => elementsOf(xml, "dxf")).map(hasStrike);
  const rules = parts.flatMap((xml) => [...xml.matchAll(/cfRule\b[^<>]*\sdxfId=["'](\d+)/g)]);
  return rules.some(([, format]) => isStruck[Number(format)]);
}

/** The elements with this name, from the first list of them. */
function elementsOf(xml: string, name: string): string[] {
  const [, list = ""] = xml.split(new RegExp(`</?(?:\\w+:)?${name}s\\b`), 2);
  return list.split(new RegExp(`<(?:\\w+:)?${name}\\b`)).slice(1);
}

/** A cell's text without our marks. If only a part is struck out, the text shows which. */
export function readStrikes({ v, s: fill }: Pick<CellObject, "v" | "s">): {
  text: string;
  isStruck: boolean;
} {
  const runs = String(v ?? "")
    .split(/(?=[\ufdd0-\ufdd2])/)
    .map((run) => ({
      text: run.replace(/^[\ufdd0-\ufdd2]/, ""),
      isStruck: run[0] === RUN.struck || (run[0] !== RUN.live && fill?.patternType === "solid"),
    }));
  const written = runs.filter(({ text }) => text.trim());
  const isStruck = written.length > 0 && written.every((run) => run.isStruck);
  const shown = runs.map((run) =>
    run.isStruck && !isStruck && run.text.trim() ? struckOut(run.text) : run.text,
  );
  return { text: shown.join("").trim(), isStruck };
}
