import { error, warning } from './explanation';

/** The records do not match what AEM remembers. */
export const RECORDS = {
  'records-missing': error(
    'This run has changed AEM, and its records are elsewhere, gone, damaged or older than AEM. With these records it can no longer be verified, and it may no longer be undone.',
    "Use the workspace or AEM_IDENTITY_HOME that has the run's latest records, or put a copy back. To go on without them, run `aem-identity forget RUN --yes`.",
  ),
  'records-older': warning(
    "The run's records were older than AEM, so the rollback has undone every change in the plan, whether it was made or not.",
    'If the run was handed over after the records were copied, check the links of that hand-over yourself: they stay.',
  ),
};
