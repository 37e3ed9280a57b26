// The page is written in English, and German is looked up by that.
import { german } from "./facts.js";

export let language = "en";

export function t(text, gaps = {}) {
  const own = language === "de" && Object.hasOwn(german, text) ? german[text] : text;
  return own.replace(/\{(\w+)\}/g, (_, name) => gaps[name].toLocaleString(language));
}

// The service sends its sentences in both languages.
export const said = (both) => both[language];

const fixed = [];
for (const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT); walker.nextNode(); ) {
  const node = walker.currentNode;
  if (node.data.trim() && node.parentElement.translate) fixed.push([node, node.data.trim()]);
}

export function speak(wanted) {
  document.documentElement.lang = language = wanted;
  for (const [node, text] of fixed) node.data = t(text);
}
