metrics:
  traffic:
    unit: GB
    groupby: [id]
    metadata: [flavor]
    extra_args:
      aggregation_method: sum
