/** The Runtime package that contains the actions, as manifest.yml names it. */
export const PACKAGE = 'aem-identity';
