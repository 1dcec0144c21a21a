// The third-party jars as Maven coordinates. Bundles start in the order of this file.

export const FRAMEWORK = 'org.apache.felix:org.apache.felix.framework:7.0.5';

/** JAAS loads this bundle's proxy login module through the class path, so it goes there too. */
export const JAAS = 'org.apache.felix:org.apache.felix.jaas:1.0.2';

/** The bundles that the sandbox's own bundle needs to configure the other bundles before they start. */
export const FOUNDATION = [
  'org.apache.commons:commons-lang3:3.20.0',
  'org.apache.felix:org.apache.felix.configadmin:1.9.26',
  'org.apache.felix:org.apache.felix.eventadmin:1.6.4',
  'org.apache.felix:org.apache.felix.scr:2.2.14',
  'org.apache.felix:org.apache.felix.log:1.3.0',
  'org.apache.felix:org.apache.felix.metatype:1.2.4',
  'org.apache.felix:org.apache.felix.http.servlet-api:3.0.0',
  'org.apache.sling:org.apache.sling.commons.log:5.5.0',
  'org.apache.sling:org.apache.sling.commons.osgi:2.4.2',
  'org.apache.sling:org.apache.sling.settings:1.4.2',
  'org.osgi:org.osgi.service.component:1.5.1',
  'org.osgi:org.osgi.service.log:1.5.0',
  'org.osgi:org.osgi.util.function:1.2.0',
  'org.osgi:org.osgi.util.promise:1.3.0',
  'org.osgi:org.osgi.util.converter:1.0.9',
  'org.osgi:org.osgi.util.pushstream:1.1.0',
  'org.slf4j:jcl-over-slf4j:1.7.36',
  'org.slf4j:slf4j-api:1.7.36',
  'org.apache.commons:commons-text:1.15.0',
  'org.apache.sling:org.apache.sling.commons.johnzon:2.0.0',
  'org.apache.felix:org.apache.felix.cm.json:2.0.6',
  'org.apache.felix:org.apache.felix.configadmin.plugin.interpolation:1.2.8',
];

/** Sling, with the API version of AEM as a Cloud Service, and Oak. */
export const PLATFORM = [
  'commons-codec:commons-codec:1.21.0',
  'commons-io:commons-io:2.21.0',
  'commons-fileupload:commons-fileupload:1.6.0',
  'org.apache.commons:commons-collections4:4.5.0',
  'org.apache.commons:commons-math3:3.6.1',
  'io.dropwizard.metrics:metrics-core:3.2.6',
  'com.fasterxml.jackson.core:jackson-annotations:2.21',
  'com.fasterxml.jackson.core:jackson-core:2.21.1',
  'com.fasterxml.jackson.core:jackson-databind:2.21.1',
  'org.apache.felix:org.apache.felix.http.jetty:5.1.26',
  'org.apache.felix:org.apache.felix.inventory:2.0.0',
  'org.apache.sling:org.apache.sling.api:2.27.6',
  'org.apache.sling:org.apache.sling.auth.core:1.7.0',
  'org.apache.sling:org.apache.sling.commons.metrics:1.2.12',
  JAAS,
  'org.apache.sling:org.apache.sling.commons.mime:2.3.0',
  'org.apache.sling:org.apache.sling.commons.threads:3.3.0',
  'org.apache.sling:org.apache.sling.commons.classloader:1.4.4',
  'org.apache.sling:org.apache.sling.serviceusermapper:1.5.8',
  'org.apache.jackrabbit:jackrabbit-data:2.22.3',
  'org.apache.jackrabbit:jackrabbit-jcr-commons:2.22.3',
  'org.apache.jackrabbit:oak-api:1.82.0',
  'org.apache.jackrabbit:oak-auth-external:1.82.0',
  'org.apache.jackrabbit:oak-authorization-cug:1.82.0',
  'org.apache.jackrabbit:oak-authorization-principalbased:1.82.0',
  'org.apache.jackrabbit:oak-blob-plugins:1.82.0',
  'org.apache.jackrabbit:oak-blob:1.82.0',
  'org.apache.jackrabbit:oak-commons:1.82.0',
  'org.apache.jackrabbit:oak-core-spi:1.82.0',
  'org.apache.jackrabbit:oak-core:1.82.0',
  'org.apache.jackrabbit:oak-jackrabbit-api:1.82.0',
  'org.apache.jackrabbit:oak-query-spi:1.82.0',
  'org.apache.jackrabbit:oak-shaded-guava:1.82.0',
  'org.apache.jackrabbit:oak-security-spi:1.82.0',
  'org.apache.jackrabbit:oak-store-spi:1.82.0',
  'org.apache.jackrabbit:oak-segment-tar:1.82.0',
  'org.apache.sling:org.apache.sling.jcr.api:2.4.2',
  'org.apache.sling:org.apache.sling.jcr.base:3.2.0',
  'org.apache.sling:org.apache.sling.jcr.jcr-wrapper:2.0.0',
  'org.apache.sling:org.apache.sling.jcr.resource:3.3.2',
  'org.apache.sling:org.apache.sling.commons.scheduler:2.7.14',
  'org.apache.sling:org.apache.sling.engine:2.16.0',
  'org.apache.sling:org.apache.sling.resourceresolver:1.12.2',
  'org.apache.sling:org.apache.sling.servlets.resolver:2.11.0',
  'org.apache.sling:org.apache.sling.repoinit.parser:1.9.0',
  'org.apache.sling:org.apache.sling.jcr.repoinit:1.1.52',
  'org.apache.sling:org.apache.sling.provisioning.model:1.8.6',
  'org.apache.sling:org.apache.sling.scripting.spi:1.0.4',
  // Last, because it opens the repository, and every repoinit script must be registered by then.
  'org.apache.jackrabbit:oak-jcr:1.82.0',
];

/** FileVault, with which several pods exchange users and groups. A single pod does not install it. */
export const FILE_VAULT = [
  'org.apache.jackrabbit:jackrabbit-spi:2.20.8',
  'org.apache.jackrabbit:jackrabbit-spi-commons:2.20.8',
  'org.apache.jackrabbit.vault:org.apache.jackrabbit.vault:3.8.2',
];
