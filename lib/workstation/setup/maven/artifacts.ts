import { KIT } from '../kit';
import { element } from './xml-lines';

export const GROUP = 'dev.aemidentity';
export const SERVICE_BUNDLE = 'aem-identity-service';
export const PARTS = ['service', 'migration'];
export const PACKAGES = PARTS.map(packageOf);
export const REPOSITORY_ID = 'aem-identity';

export const REPOSITORY_XML = element('repository', {
  id: REPOSITORY_ID,
  url: `file:\${maven.multiModuleProjectDirectory}/${KIT}/repository`,
});

export function packageOf(part: string): string {
  return `aem-identity-${part}-package`;
}

export function dependencyXml(artifactId: string, version: string): string[] {
  const detail: Record<string, string> = artifactId === SERVICE_BUNDLE ? { scope: 'provided' } : { type: 'zip' };
  return element('dependency', { groupId: GROUP, artifactId, version, ...detail });
}

/**
 * Has no `<type>`. Maven merges a profile's `<embeddeds>` with the POM's by position, so a bundle at the same position
 * in a profile would inherit the type `zip` and drop out of that profile's package.
 */
export function embeddedXml(artifactId: string, target: string): string[] {
  return element('embedded', { groupId: GROUP, artifactId, target });
}

/** The folder in AEM for other people's packages, named as in Adobe's archetype. */
export function vendorRootOf(app: string): string {
  return `/apps/${app.replaceAll('/', '-')}-vendor-packages`;
}

export function installFolderOf(vendorRoot: string): string {
  return `${vendorRoot}/container/install`;
}
