import type { SetupFile } from './files';
import { UNUSED_REALM } from '../../platform/aem/realm';

/** The folder, at the root of the project, for everything that is not OSGi configuration. */
export const KIT = 'aem-identity';

/** The configuration that opens the endpoints. */
export const SERVLET_PID = 'dev.aemidentity.migration.MigrationServlet';

export const README: SetupFile = {
  path: `${KIT}/README.md`,
  content: `# aem-identity in this project

\`aem-identity setup\` wrote this folder and the OSGi configuration that it listed. Neither contains a secret.

## Install

With \`--project\` and \`--force\`, setup edits your POMs, package filters, dispatcher files and \`.gitignore\`, and lists
each edit that it leaves to you. The table is for installing by hand.

If setup wrote to a separate folder, first copy its content to the root of your AEM project. Keep any
\`ExternalPrincipalConfiguration\` of your own, unless setup merged it (\`--project\`): AEM uses only one. Its
\`systemPrincipalNames\` must list \`sling-distribution\`, \`saml-migration-service\` and \`group-provisioner\`.

| From this folder | Goes |
| --- | --- |
| \`repository/\` | Stays here. Commit it with \`git add --force\`, since many projects ignore zips and jars. |
| \`pom-snippets.xml\` | Into your POMs, as its comments say. |
| \`dispatcher/filters.any\` | At the end of \`conf.dispatcher.d/filters/filters.any\`. |
| \`dispatcher/rules.any\` | At the end of \`conf.dispatcher.d/cache/rules.any\`. |
| \`dispatcher/clientheaders.any\` | Into \`conf.dispatcher.d/clientheaders/clientheaders.any\`, if that does not include the defaults. |
| \`cdn.yaml\` (with \`--allow-ip\`) | Its rule goes into your config pipeline's \`cdn.yaml\`. |
| \`merge/\` (with \`--saml\`, outside the project) | Its values go into your SAML handler's configuration. |

Check that no Apache rewrite rule changes \`/bin/migration/\`. Then run \`npx aem-identity scan .\`, deploy, and run
\`npx aem-identity doctor\`.

The service bundle is installed on author and on publish, so your \`core\` bundle can import it. Its calls work only on publish.

If you add an OIDC, LDAP or custom identity provider for this IdP later, run setup again with \`--provider --force\`.
Nobody can log in through a login module whose \`jaas.realmName\` is \`${UNUSED_REALM}\`.

## Upgrade

Run the new version's setup with \`--project\` and \`--force\`. It sets the version in your POMs. Then
delete the older version's folders in \`repository/\`. \`docs/setup.md\` in aem-identity lists what else to check.

## After the migration

A rollback needs the endpoints. To close them for now, set \`enabled\` to \`false\` in
\`dev.aemidentity.migration.MigrationServlet.cfg.json\`. They also close after its \`expires\` date.

To remove them, delete that file, \`aem-identity-migration-package\` from \`all/pom.xml\`, the dispatcher rules and the CDN rule.

**Keep the sync handler and its mapping, or the SAML settings.** Without them, migrated users lose their groups. Keep the
service package and \`ExternalPrincipalConfiguration\` as long as your code calls \`ExternalIdentities\`.
`,
};
