import type { SourceFile } from '../source-files';

const JSP = /\.(jsp|jspf|jspx|tag|tagx)$/;
const JSP_PART =
  /<%--[^]*?--%>|(<%[^]*?%>|\$\{[^}]*\}|<jsp:(scriptlet|expression|declaration)>[^]*?<\/jsp:\2>)|[^<$]+/g;
const COMMENT_OR_STRING =
  /\/\/.*?(?=%>|$)|\/\*[^]*?\*\/|"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/gm;

export function isScript(path: string): boolean {
  return path.endsWith('.groovy') || JSP.test(path);
}

/** A Groovy or JSP file with spaces in place of its markup, comments and strings. All code keeps its position. */
export function codeOf({ path, text }: SourceFile): string {
  const source = JSP.test(path) ? text.replace(JSP_PART, (part, code?: string) => code ?? blank(part)) : text;
  return source.replace(COMMENT_OR_STRING, (part) => (part.startsWith('/') ? blank(part) : `"${blank(part.slice(1))}`));
}

function blank(text: string): string {
  return text.replace(/[^\n]/g, ' ');
}
