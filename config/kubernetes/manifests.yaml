apiVersion: v1
kind: Namespace
metadata:
  name: margay
---
# The embedded database: charges, prices and statements. It needs a block device, not NFS.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: margay
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 20Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: margay
spec:
  # One pod at a time may hold the volume.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: margay}
  template:
    metadata:
      labels: {app.kubernetes.io/name: margay}
    spec:
      # Margay talks only to Prometheus, never to the API server.
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: margay
          image: margay
          args: [serve]
          env:
            - name: OS_COLLECTOR_KUBERNETES__PROMETHEUS_URL
              value: http://prometheus-operated.monitoring.svc:9090/api/v1
            - {name: OS_ORCHESTRATOR__MAX_WORKERS, value: '2'}
            - {name: OS_ORCHESTRATOR__MAX_WORKERS_REPROCESSING, value: '2'}
          ports:
            - {name: http, containerPort: 8889}
          startupProbe:
            httpGet: {path: /health/live, port: http}
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 100m, memory: 1Gi}
            limits: {memory: 3Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/margay, readOnly: true}
            - {name: state, mountPath: /var/lib/margay}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: config, configMap: {name: margay}}
        - {name: state, persistentVolumeClaim: {claimName: margay}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: margay
spec:
  selector: {app.kubernetes.io/name: margay}
  ports:
    - {name: http, port: 8889, targetPort: http}
