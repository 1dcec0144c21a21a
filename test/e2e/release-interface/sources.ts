// The parts of the interface that can be read from the files of a checkout.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { parse } from 'yaml';
import type { Part } from './part';

const SERVLET = 'aem/migration/src/main/java/dev/aemidentity/migration/MigrationServlet.java';
const SERVICE = 'aem/service/src/main/java/dev/aemidentity/service/ExternalIdentities.java';
/** Version 0.1.0 also gave it every other setting, credentials included. It does no work with those. */
const READ_BY_THE_WEBHOOK = /_(STATE_REGION|LOG_LEVEL|WEBHOOK_\w+|EVENTS_\w+|CM_PROGRAM|CM_PIPELINES)$/;

const read = (root: string, file: string) => readFileSync(join(root, file), 'utf8');
const findAll = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);

export function readManifest(root: string): Part {
  const offers = Object.entries<any>(parse(read(root, 'manifest.yml')).packages).flatMap(([name, declared]) => [
    ...Object.entries<any>(declared.actions).flatMap(([action, { web, inputs }]) => [
      `${name}/${action} web: ${web}`,
      ...Object.entries(inputs.settings)
        .filter(([setting]) => action !== 'webhook' || READ_BY_THE_WEBHOOK.test(setting))
        .map(([setting, from]) => `${name}/${action} ${setting}: ${from}`),
    ]),
    ...Object.entries<any>(declared.rules).map(([rule, { trigger, action }]) => `${rule}: ${trigger} runs ${action}`),
  ]);
  return { offers };
}

/** The variables that the code names, which include those that only the CLI reads. */
export function readSettings(root: string): Part {
  const documented = new Set(findAll(read(root, 'docs/settings.md'), /`(AEM_[A-Z_]+)`/g));
  const code = ['cli', 'lib', 'local'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => read(root, join(folder, file))),
  );
  return { offers: [...new Set(findAll(code.join(), /\b(AEM_[A-Z_]+)/g))].filter((name) => documented.has(name)) };
}

/** Another test keeps this table equal to the catalogue. */
export function readFindingCodes(root: string): Part {
  return { offers: findAll(read(root, 'docs/troubleshooting.md').split('## Finding codes')[1]!, /^\| `([\w-]+)`/gm) };
}

export function readScanCodes(root: string): Part {
  return { offers: findAll(read(root, 'docs/scan.md').split('## Codes')[1]!.split('\n## ')[0]!, /^\| `([\w-]+)`/gm) };
}

export function readServlet(root: string): Part {
  const source = read(root, SERVLET);
  const routes = findAll(source, /sling\.servlet\.paths=([^"]+)/g);
  return { offers: [...routes, ...findAll(source, /(\S+ \w+)\(\) default /g)] };
}

export function readJavaService(root: string): Part {
  const source = read(root, SERVICE)
    .replace(/\/\*[^]*?\*\//g, '')
    .replace(/\s+/g, ' ');
  const methods = findAll(source, /(\S+ \w+\([^()]*\)(?: throws [\w, ]*\w)?) ?[;{]/g);
  const constants = findAll(source, /enum \w+ \{([^;}]*)/g).flatMap((body) => findAll(body, /(\w+)/g));
  return { offers: [...methods.map((method) => method.replace(/ \w+(?=[,)])/g, '')), ...constants] };
}

/** The options of each function in the two entry files, and the public members of what it returns. */
export function readFunctions(root: string): Part {
  const files = ['local/sandbox/sandbox.ts', 'local/runtime/runtime.ts'].map((file) => join(root, file));
  const program = ts.createProgram(files, { target: ts.ScriptTarget.ES2022, lib: ['lib.es5.d.ts'], types: [] });
  const checker = program.getTypeChecker();
  const isPublic = ({ valueDeclaration: declaration }: ts.Symbol) =>
    !declaration || !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  const isOurs = (type: ts.Type) => type.symbol?.declarations?.some((node) => !node.getSourceFile().isDeclarationFile);
  const members = (path: string, type: ts.Type): string[] =>
    (isOurs(type) ? type.getProperties().filter(isPublic) : []).flatMap((member) => [
      `${path}.${member.name}`,
      ...members(`${path}.${member.name}`, checker.getTypeOfSymbol(member)),
    ]);

  const exported = files.flatMap((file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!),
  );
  const offers = exported.flatMap((symbol) =>
    checker
      .getTypeOfSymbol(symbol)
      .getCallSignatures()
      .flatMap((signature) => [
        symbol.name,
        ...signature.parameters.flatMap((parameter) =>
          members(`${symbol.name} options`, checker.getTypeOfSymbol(parameter)),
        ),
        ...members(`${symbol.name}()`, checker.getAwaitedType(signature.getReturnType())!),
      ]),
  );
  return { offers };
}
