// Gives the workload without a server, for a history too long to load into Prometheus quickly.
require('./typescript');
const { defineCollector } = require('@margay/sdk');
const { BEGIN, HOUR, METRICS, projectIds, resourcesOf, valueOf } = require('./workload');

// Of each metric, in each project.
const MOST_RESOURCES = Number(process.env.BENCH_RESOURCES ?? Infinity);

const projects = new Map(projectIds({ projects: 10_000 }).map((id, project) => [id, project]));

function collectBatch({ metric, scopeIds, periods }) {
  return scopeIds.flatMap((scopeId) =>
    resourcesOf(projects.get(scopeId), metric.name)
      .slice(0, MOST_RESOURCES)
      .map((resource) => ({
        scopeId,
        groupby: { id: resource.id },
        metadata: { [METRICS[metric.name].label]: resource.kind },
        values: periods.map(({ begin }) => valueOf(resource, (begin - BEGIN) / HOUR)),
      })),
  );
}

function collect({ metric, scopeId, period }) {
  const series = collectBatch({ metric, scopeIds: [scopeId], periods: [period] });
  return series.map(({ groupby, metadata, values: [value] }) => ({ groupby, metadata, value }));
}

module.exports = defineCollector({
  name: 'generated',
  description: "Computes the benchmark's workload.",
  sdk: '^1',
  create: () => ({ collect, collectBatch }),
});
