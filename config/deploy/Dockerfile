# From the repository's root: docker build -f config/deploy/Dockerfile -t margay .
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm ci --include=dev && npm pack --pack-destination /tmp

FROM node:22-bookworm-slim
# Python runs rating scripts and skip expressions.
RUN apt-get update && apt-get install -y --no-install-recommends python3 && rm -rf /var/lib/apt/lists/*
RUN --mount=from=build,source=/tmp,target=/packed npm install --global /packed/margay-*.tgz \
    && install -d -o node /var/lib/margay
USER node
ENV OS_DEFAULT__STATE_PATH=/var/lib/margay
VOLUME /var/lib/margay
EXPOSE 8889
ENTRYPOINT ["margay"]
CMD ["serve"]
