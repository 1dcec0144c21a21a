import type { Directory } from './sandbox/sandbox';

/** The identities that are hard to migrate correctly. The demo adds them to the generated users. */
export const AWKWARD: Directory = {
  users: [
    { id: "o'neil+news@example.org" },
    { id: 'Zoë.Müller' },
    { id: 'in-no-group' },
    { id: 'left-the-company', disabled: true },
    { id: 'newsletter-service', system: true },
    { id: 'site-operator' },
    { id: 'partner', externalId: 'partner;partner-idp' },
    { id: 'early-adopter', externalId: 'early-adopter;saml-idp', externalPrincipalNames: ['beta;saml-idp'] },
  ],
  groups: [
    {
      id: 'subscribers',
      members: ['gold', 'left-the-company', 'newsletter-service', 'partner', 'early-adopter'],
      reads: ['/content/subscribers'],
    },
    { id: 'gold', members: ['Zoë.Müller'], closedReads: ['/content/gold'] },
    { id: '50%;off', members: ["o'neil+news@example.org"], reads: ['/content/offers'] },
    { id: 'beta', members: ['beta;saml-idp'], reads: ['/content/beta'] },
    { id: 'beta;saml-idp', externalId: 'beta;saml-idp' },
    // A local group that only looks like a twin. Nesting it would let its member read the press pages.
    { id: 'press', members: ['Zoë.Müller'], reads: ['/content/press'] },
    { id: 'press;saml-idp', members: ["o'neil+news@example.org"] },
    { id: 'administrators', members: ['site-operator'] },
  ],
};
