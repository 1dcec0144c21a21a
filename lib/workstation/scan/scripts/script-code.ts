import type { SourceFile } from '../source-files';

const JSP = /\.(jsp|jspf|jspx|tag|tagx)$/;
const JSP_PART =
  /<%--[^]*?--%>|(<%[^]*?%>|\$\{[^}]*\}|<jsp:(scriptlet|expression|declaration)>[^]*?<\/jsp:\2>)|[^<$]+/g;
const COMMENT_OR_STRING =
  /\/\/.*?(?=%>|$)|\/\*[^]*?\*\/|"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/gm;

export function isScript(path: string): boolean {
  return path.endsWith('.groovy') || isJsp(path);
}

export function isJsp(path: string): boolean {
  return JSP.test(path);
}

/** A Groovy or JSP file with spaces in place of its markup, comments and strings. All code keeps its position. */
export function codeOf({ path, text }: SourceFile): string {
  const source = isJsp(path) ? text.replace(JSP_PART, (part, code?: string) => code ?? blank(part)) : text;
  return source.replace(COMMENT_OR_STRING, (part) => {
    if (part.startsWith('/')) return blank(part);
    const isTemplate = part.startsWith('"') && !isJsp(path);
    return `"${isTemplate ? keepExpressions(part.slice(1)) : blank(part.slice(1))}`;
  });
}

/** Groovy runs the code in `${…}` inside a string with double quotes. */
function keepExpressions(content: string): string {
  return content.replace(/\\[^]|(\$\{[^}]*\}?)|[^]/g, (part, code?: string) => code ?? blank(part));
}

function blank(text: string): string {
  return text.replace(/[^\n]/g, ' ');
}
