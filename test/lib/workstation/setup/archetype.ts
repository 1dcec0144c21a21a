import { CONFIG } from './site';

export const ALL_FILTER = 'all/src/main/content/META-INF/vault/filter.xml';
export const CONFIG_FILTER = 'ui.config/src/main/content/META-INF/vault/filter.xml';
export const DISPATCHER = 'dispatcher/src/conf.dispatcher.d';
export const FARM = `${DISPATCHER}/enabled_farms/portal.farm`;

export const filterOf = (...roots: string[]) =>
  `<workspaceFilter version="1.0">\n${roots.map((root) => `  <filter root="${root}"/>\n`).join('')}</workspaceFilter>\n`;

export const pomOf = (artifactId: string, content = '') =>
  `<project>\n  <parent><artifactId>portal</artifactId></parent>\n  <artifactId>${artifactId}</artifactId>\n${content}</project>\n`;

export const rootPomOf = (modules: string[], content = '') =>
  `<project>\n  <artifactId>portal</artifactId>\n  <modules>${modules.map((each) => `<module>${each}</module>`).join('')}</modules>\n${content}</project>\n`;

export const packaging = (settings: string) => `  <build>
    <plugins>
      <plugin>
        <artifactId>filevault-package-maven-plugin</artifactId>
        <configuration>
${settings}
        </configuration>
      </plugin>
    </plugins>
  </build>
`;

export const embedding = (artifactId: string) =>
  packaging(`          <embeddeds>
            <embedded><artifactId>${artifactId}</artifactId></embedded> <!-- ours -->
          </embeddeds>`);

/** A small project that is laid out like Adobe's archetype. */
export const ARCHETYPE: Record<string, string> = {
  '.gitignore': '*.jar\n*.zip',
  'pom.xml': rootPomOf(['all', 'core', 'ui.config']),
  'all/pom.xml': pomOf('portal.all', `  <!-- <dependencies/> for Zoë -->\n${embedding('portal.config')}`),
  [ALL_FILTER]: filterOf('/apps/portal-packages'),
  'core/pom.xml': pomOf('portal.core', '  <dependencies/>\n'),
  'ui.config/pom.xml': pomOf('portal.config'),
  [CONFIG_FILTER]: filterOf('/apps/portal/osgiconfig'),
  [`${CONFIG}/config/org.example.Log.cfg.json`]: '{}',
  [FARM]: `/publish {
  /clientheaders { $include "../clientheaders/clientheaders.any" }
  # /filter { $include "../filters/old.any" }
  /filter { $include "../filters/filters.any" }
  /cache { /docroot "\${DOCROOT}" /rules { $include "../cache/rules.any" } }
}
`,
  [`${DISPATCHER}/clientheaders/clientheaders.any`]: '$include "./default_clientheaders.any"\n',
  [`${DISPATCHER}/filters/filters.any`]: '/0100 { /type "allow" /url "/content/*" }',
  [`${DISPATCHER}/cache/rules.any`]: '$include "./default_rules.any"\n',
};
