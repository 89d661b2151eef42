# Put the settings in a file named .env beside this one; docs/deployment.md lists them.
name: lop-explorer

x-lop: &lop
  build: .
  init: true
  restart: unless-stopped
  volumes:
    - data:/data
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: json-file
    options: { max-size: 10m, max-file: "3" }
  environment:
    LOP_PASSWORD: ${LOP_PASSWORD:-}
    LOP_PASSWORD_FILE: ${LOP_PASSWORD_FILE:-}
    LOP_USER_HEADER: ${LOP_USER_HEADER:-}
    LOP_OPEN: ${LOP_OPEN:-}
    LOP_TRUSTED_PROXIES: ${LOP_TRUSTED_PROXIES:-}
    LOP_ALLOWED_HOSTS: ${LOP_ALLOWED_HOSTS:-}
    LOP_URL_PREFIX: ${LOP_URL_PREFIX:-}
    LOP_BROKER_URL: ${LOP_BROKER_URL:-}
    LOP_MAX_JOBS: ${LOP_MAX_JOBS:-}
    LOP_PROCESSES: ${LOP_PROCESSES:-}
    LOP_MAX_JOB_MINUTES: ${LOP_MAX_JOB_MINUTES:-}
    LOP_MAX_MEMORY_MB: ${LOP_MAX_MEMORY_MB:-}
    LOP_CACHE_MB: ${LOP_CACHE_MB:-}
    LOP_MAX_DISK_MB: ${LOP_MAX_DISK_MB:-}
    LOP_MIN_FREE_MB: ${LOP_MIN_FREE_MB:-}
    LOP_KEEP_UPLOADS_HOURS: ${LOP_KEEP_UPLOADS_HOURS:-}
    LOP_MAX_FILE_MB: ${LOP_MAX_FILE_MB:-}
    LOP_MAX_SAMPLES: ${LOP_MAX_SAMPLES:-}
    LOP_MAX_VARIABLES: ${LOP_MAX_VARIABLES:-}
    LOP_MAX_CLASSES: ${LOP_MAX_CLASSES:-}

services:
  dashboard:
    <<: *lop
    ports:
      - "${PUBLISH:-8050}:8050"

  worker:
    <<: *lop
    profiles: [workers]
    command: [lop, worker]
    healthcheck:
      disable: true
    depends_on:
      dashboard:
        condition: service_healthy
      redis:
        condition: service_started
    deploy:
      replicas: ${WORKERS:-2}

  redis:
    image: redis:7-alpine
    profiles: [workers]
    restart: unless-stopped
    logging: *logging
    # It holds nothing that the dashboard cannot send again.
    command: [redis-server, --save, "", --appendonly, "no"]

volumes:
  data:
