# With hourly periods, each quantity is in unit-hours: 4 CPUs for 15 minutes are 1.
metrics:
  AllocCPUS:
    alt_name: cpu
    unit: CPU
    groupby: [id, user]
    metadata: [partition]

  AllocTRES.mem:
    alt_name: memory
    unit: GiB
    factor: 1/1073741824
    groupby: [id, user]

  # Take this out if the cluster has no GPUs.
  AllocTRES.gres/gpu:
    alt_name: gpu
    unit: GPU
    groupby: [id, user]
