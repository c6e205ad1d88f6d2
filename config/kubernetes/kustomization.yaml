# Runs Margay in the cluster: kubectl apply -k config/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: margay
resources: [manifests.yaml]
images:
  # Build it with config/deploy/Dockerfile, and name your registry here.
  - {name: margay, newName: registry.example.org/margay, newTag: latest}
configMapGenerator:
  - name: margay
    files: [margay.conf, metrics.yml, rates.yml, billing.yml]
