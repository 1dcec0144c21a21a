import { Flags } from '@oclif/core';

/** The flag may be left out if the setting names the IdP. */
export const IDP_FLAG = {
  idp: Flags.string({
    description: 'the name of the identity provider, in its exact letter case',
    env: 'AEM_IDENTITY_IDP',
    required: true,
  }),
};
