# A pool with skills, instructions, tools and a language of its own.
apiVersion: expedition.dev/v1alpha1
kind: AgentPool
metadata:
  name: house
spec:
  provider:
    secretRef: { name: anthropic }
    baseUrl: http://model.stand-ins.svc
  skills:
    - name: commit # replaces the built-in skill of that name; any other name adds one
      configMapRef: { name: house-commit }
  instructions: Never add a dependency without saying why.
  lang: German
  # These two need an image of your own:
  # plugins: [/opt/plugins/house-style]
  # mcpServers: [{name: docs, command: /usr/local/bin/docs-server, args: [--stdio]}]
  pod:
    env:
      - name: SANDBOX_KEY # the agent can read this, so use only a key for tests
        valueFrom: { secretKeyRef: { name: sandbox, key: token } }
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: house-commit
data:
  SKILL.md: |
    ---
    name: commit
    description: Commit in this team's style. Use whenever a piece of work is done.
    ---

    Make one commit for each change in behaviour. Its subject is `type(scope): what`, and its body says why.
---
apiVersion: v1
kind: Secret
metadata:
  name: sandbox
stringData:
  token: dummy-key-for-a-test-service
---
apiVersion: expedition.dev/v1alpha1
kind: Expedition
metadata:
  name: demo-custom
spec:
  repoRef: { name: demo }
  poolRef: { name: house }
  prompt: Add a changelog.
