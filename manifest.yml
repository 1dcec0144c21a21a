packages:
  aem-identity:
    license: Apache-2.0
    actions:
      plan:
        function: actions/plan/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: &batch-limits
          memory: 256
          concurrency: 1
          timeout: 300000
        # Do not share this object through a YAML anchor. aio writes web-export into it, so sharing it would make
        # every action a web action.
        annotations: { final: true, provide-api-key: true }
        # All settings are inside one final input, so that a caller can neither replace a setting nor add one.
        inputs: &inputs
          settings:
            AEM_URL: $AEM_URL
            AEM_CREDENTIALS: $AEM_CREDENTIALS
            AEM_IDENTITY_IDP: $AEM_IDENTITY_IDP
            AEM_IDENTITY_STATE_REGION: $AEM_IDENTITY_STATE_REGION
            AEM_IDENTITY_STATE_MB_PER_MINUTE: $AEM_IDENTITY_STATE_MB_PER_MINUTE
            AEM_IDENTITY_BATCH_SIZE: $AEM_IDENTITY_BATCH_SIZE
            AEM_IDENTITY_ERROR_BUDGET: $AEM_IDENTITY_ERROR_BUDGET
            AEM_IDENTITY_SYNC_WAIT_SECONDS: $AEM_IDENTITY_SYNC_WAIT_SECONDS
            AEM_IDENTITY_POD_WAIT_SECONDS: $AEM_IDENTITY_POD_WAIT_SECONDS
            AEM_IDENTITY_PODS: $AEM_IDENTITY_PODS
            AEM_IDENTITY_POD_MARKERS: $AEM_IDENTITY_POD_MARKERS
            AEM_IDENTITY_STALL_SECONDS: $AEM_IDENTITY_STALL_SECONDS
            AEM_IDENTITY_LOG_LEVEL: $AEM_IDENTITY_LOG_LEVEL
            AEM_IDENTITY_WINDOW: $AEM_IDENTITY_WINDOW
            AEM_IDENTITY_TIME_ZONE: $AEM_IDENTITY_TIME_ZONE
            AEM_IDENTITY_MAX_REVIVALS: $AEM_IDENTITY_MAX_REVIVALS
            AEM_IDENTITY_SWEEP: $AEM_IDENTITY_SWEEP
            AEM_IDENTITY_SWEEP_HOURS: $AEM_IDENTITY_SWEEP_HOURS
            AEM_IDENTITY_REVALIDATE_HOURS: $AEM_IDENTITY_REVALIDATE_HOURS
            AEM_IDENTITY_REPAIR_TWINS: $AEM_IDENTITY_REPAIR_TWINS
            AEM_IDENTITY_WEBHOOK_STARTS: $AEM_IDENTITY_WEBHOOK_STARTS
            AEM_IDENTITY_WEBHOOK_SECRET: $AEM_IDENTITY_WEBHOOK_SECRET
            AEM_IDENTITY_EVENTS_CLIENT_ID: $AEM_IDENTITY_EVENTS_CLIENT_ID
            AEM_IDENTITY_EVENTS_KEYS_URL: $AEM_IDENTITY_EVENTS_KEYS_URL
            AEM_IDENTITY_CM_URL: $AEM_IDENTITY_CM_URL
            AEM_IDENTITY_CM_CREDENTIALS: $AEM_IDENTITY_CM_CREDENTIALS
            AEM_IDENTITY_CM_PROGRAM: $AEM_IDENTITY_CM_PROGRAM
            AEM_IDENTITY_CM_PIPELINES: $AEM_IDENTITY_CM_PIPELINES
            AEM_IDENTITY_CM_ENVIRONMENT: $AEM_IDENTITY_CM_ENVIRONMENT

      step1-groups:
        function: actions/step1-groups/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: *batch-limits
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      step2-users:
        function: actions/step2-users/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: *batch-limits
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      step3-memberships:
        function: actions/step3-memberships/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: *batch-limits
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      validate:
        function: actions/validate/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: *batch-limits
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      repair:
        function: actions/repair/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: *batch-limits
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      rollback:
        function: actions/rollback/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: *batch-limits
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      tick:
        function: actions/tick/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: *batch-limits
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      control:
        function: actions/control/index.ts
        runtime: nodejs:22
        web: 'no'
        limits: &request-limits
          memory: 256
          concurrency: 1
          timeout: 60000
        annotations: { final: true, provide-api-key: true }
        inputs: *inputs

      # This is the only web action. It is raw, because checking a signature needs the body exactly as it was sent.
      webhook:
        function: actions/webhook/index.ts
        runtime: nodejs:22
        web: raw
        limits: *request-limits
        annotations: { final: true, provide-api-key: true }
        # The webhook only records events, so it gets no credential for AEM or for Cloud Manager.
        inputs:
          settings:
            AEM_IDENTITY_STATE_REGION: $AEM_IDENTITY_STATE_REGION
            AEM_IDENTITY_LOG_LEVEL: $AEM_IDENTITY_LOG_LEVEL
            AEM_IDENTITY_WEBHOOK_STARTS: $AEM_IDENTITY_WEBHOOK_STARTS
            AEM_IDENTITY_WEBHOOK_SECRET: $AEM_IDENTITY_WEBHOOK_SECRET
            AEM_IDENTITY_EVENTS_CLIENT_ID: $AEM_IDENTITY_EVENTS_CLIENT_ID
            AEM_IDENTITY_EVENTS_KEYS_URL: $AEM_IDENTITY_EVENTS_KEYS_URL
            AEM_IDENTITY_CM_PROGRAM: $AEM_IDENTITY_CM_PROGRAM
            AEM_IDENTITY_CM_PIPELINES: $AEM_IDENTITY_CM_PIPELINES

    triggers:
      aem-identity-alarm:
        feed: /whisk.system/alarms/interval
        inputs:
          minutes: 5

    rules:
      aem-identity-tick:
        trigger: aem-identity-alarm
        action: tick
