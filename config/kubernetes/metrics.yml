# Each quantity is the mean over a period: two cores for half an hour are one core.
metrics:
  cpu:
    unit: core
    groupby: [pod]
    # To price a pool of nodes, add its label, such as node_label_karpenter.sh/capacity-type.
    metadata: [controller_kind, controller, node]

  memory:
    unit: GiB
    groupby: [pod]
    metadata: [controller_kind, controller, node]

  gpu:
    unit: device
    groupby: [pod, resource]
    metadata: [controller_kind, controller, node]

  volume:
    unit: GiB
    groupby: [persistentvolumeclaim]
    metadata: [storageclass]

  load_balancer:
    unit: service
    groupby: [service]
