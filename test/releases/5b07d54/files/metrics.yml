metrics:
  instance: { unit: instance, groupby: [id], metadata: [flavor] }
  volume: { unit: GiB, groupby: [id], metadata: [flavor] }
