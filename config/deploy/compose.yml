# A cluster on one machine. Put margay.conf and metrics.yml in ./etc, with auth_strategy = token
# or keystone, then: DB_PASSWORD=... MQ_PASSWORD=... docker compose up --scale processor=2
x-margay: &margay
  build: {context: ../.., dockerfile: config/deploy/Dockerfile}
  volumes: ['./etc:/etc/margay:ro']
  environment:
    OS_API__HOST_IP: 0.0.0.0
    OS_DATABASE__CONNECTION: mysql+pymysql://margay:${DB_PASSWORD:?}@database/margay
    OS_DEFAULT__TRANSPORT_URL: rabbit://margay:${MQ_PASSWORD:?}@broker/
  depends_on:
    upgrade: {condition: service_completed_successfully}
  restart: unless-stopped
  stop_grace_period: 60s

services:
  upgrade:
    <<: *margay
    command: db upgrade
    restart: 'no'
    depends_on:
      database: {condition: service_healthy}
  api:
    <<: *margay
    command: api
    ports: ['127.0.0.1:8889:8889']
  processor:
    <<: *margay
    command: processor
  database:
    image: mariadb:10.11
    environment:
      MARIADB_DATABASE: margay
      MARIADB_USER: margay
      MARIADB_PASSWORD: ${DB_PASSWORD:?}
      MARIADB_RANDOM_ROOT_PASSWORD: 'yes'
    volumes: ['database:/var/lib/mysql']
    healthcheck: {test: [CMD, healthcheck.sh, --connect, --innodb_initialized], interval: 5s, retries: 30}
    restart: unless-stopped
  broker:
    image: rabbitmq:3
    environment:
      RABBITMQ_DEFAULT_USER: margay
      RABBITMQ_DEFAULT_PASS: ${MQ_PASSWORD:?}
    restart: unless-stopped

volumes:
  database:
