const OAK = 'org.apache.jackrabbit.oak';
export const EXTERNAL = `${OAK}.spi.security.authentication.external.impl`;
export const SEGMENT_STORE_PID = `${OAK}.segment.SegmentNodeStoreService`;
const LOG = 'org.apache.sling.commons.log.LogManager';

const SLING_READERS = ['auth.core', 'jcr.resource', 'resourceresolver', 'servlets.resolver'];

/** What the sandbox needs beside AEM's configuration, in place of the parts of AEM that are closed source. By PID. */
export const PLATFORM_CONFIGURATION: Record<string, object> = {
  [`${OAK}.jcr.osgi.RepositoryManager`]: {},
  [SEGMENT_STORE_PID]: { 'tarmk.size': 64 },

  'org.apache.sling.jcr.base.LoginAdminAllowList.fragment~sandbox': {
    'allowlist.name': 'sandbox',
    'allowlist.bundles': ['dev.aemidentity.sandbox'],
  },
  'org.apache.sling.jcr.repoinit.RepositoryInitializer~sandbox': {
    scripts: [
      'create service user sling-readall with path system/sling',
      'set ACL for sling-readall\n  allow jcr:read on /\nend',
    ],
  },
  'org.apache.sling.serviceusermapping.impl.ServiceUserMapperImpl.amended~sandbox': {
    'user.mapping': [
      ...SLING_READERS.map((bundle) => `org.apache.sling.${bundle}=[sling-readall]`),
      'dev.aemidentity.sandbox:comparison=[group-provisioner]',
    ],
  },

  'org.apache.sling.commons.scheduler.impl.QuartzScheduler': { allowedPoolNames: ['oak'] },

  [LOG]: logToOutput('warn'),
  [`${LOG}.factory.config~ours`]: logToOutput('info', 'dev.aemidentity'),
};

/**
 * Caches for a large directory, in megabytes. Oak's default of 256 MB has room for about a million strings, which is
 * less than the member lists of 500,000 users.
 */
export const FULL_SIZE_STORE = {
  'tarmk.size': 256,
  'segmentCache.size': 2048,
  'stringCache.size': 2048,
  'templateCache.size': 256,
};

/**
 * The additional configuration for several pods. FileVault temporarily moves nodes outside `/home`, so the importer may
 * write anywhere.
 */
export const POD_CONFIGURATION: Record<string, object> = {
  'dev.aemidentity.sandbox.sync.Commits': {},
  'org.apache.sling.jcr.repoinit.RepositoryInitializer~sandbox-sync': {
    scripts: [
      'create service user sling-distribution with path system/sling',
      'set ACL for sling-distribution\n  allow jcr:all on /\nend',
      'set repository ACL for sling-distribution\n  allow jcr:namespaceManagement,jcr:nodeTypeDefinitionManagement\nend',
    ],
  },
};

/** An empty file name means standard output, which the launcher sends to the log file. */
function logToOutput(level: string, logger?: string): object {
  return {
    'org.apache.sling.commons.log.level': level,
    'org.apache.sling.commons.log.file': '',
    'org.apache.sling.commons.log.names': logger && [logger],
  };
}
